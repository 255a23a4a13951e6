# The paper rejects PMX and OX. This runs them beside its own crossovers, with GA-4's settings.
# egap experiment examples/crossovers.yaml --out results/crossovers
name: Five crossovers
versions:
  - base: GA-4
    crossover: [MWAX, MBX, REX, PMX, OX]
problems: [AP-1, AP-2, AP-3, AP-4, AP-5, AP-6, AP-7, AP-8, AP-9]
runs: 50
seed: 1
