# egap experiment examples/first.yaml --out out/first
name: Three versions on five problems
versions: [GA-1, GA-4, GA-X]
problems: [AP-2, AP-4, AP-8, AP-9, shifts.csv]
runs: 100
seed: 1
