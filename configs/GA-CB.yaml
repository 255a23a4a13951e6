# Chu and Beasley's GA for the generalized problem: see docs/generalized.md.
name: GA-CB
algorithm: chu-beasley
crossover: ONE-POINT
mutation: SWAP

psize: 100
pc: 1
pm: 1
stagnation: 500000  # a generation is one new child
mgen: 1000000000
