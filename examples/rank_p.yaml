# How much does the selection parameter that the paper omits matter?
# egap experiment examples/rank_p.yaml --out results/rank_p
name: Sweep of rank_p
versions: [GA-1, GA-5, GA-9]  # each crossover once, and each mutation once
problems: [AP-1, AP-2, AP-3, AP-4, AP-5, AP-6, AP-7, AP-8, AP-9]
rank_p: [0.003, 0.02, 0.1, 0.5]
runs: 30
seed: 1
