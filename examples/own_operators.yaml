# egap experiment examples/own_operators.yaml --out out/own
name: Own operators
versions:
  - {name: paper, crossover: MBX, mutation: REM}
  - {name: three-way, crossover: MBX, mutation: "operators.py:rotate_three"}
  - {name: greedy, crossover: MBX, mutation: "operators.py:best_exchange"}
  - {name: one-point, crossover: "operators.py:one_point", mutation: REM}
problems: [AP-2, AP-4, AP-6, AP-8, AP-9]
psize: 100
pm: 0.2
mgen: 1000
stagnation: 100
stop_at_optimum: true
runs: 100
