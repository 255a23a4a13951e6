# How much does the selection parameter that the paper omits matter?
# egap experiment examples/rank_p.yaml --out results/rank_p
name: Sweep of rank_p
versions: [GA-1, GA-4, GA-9]  # one for each crossover
problems: [AP-1, AP-3, AP-5, AP-6, AP-9]
rank_p: [0.01, 0.03, 0.1, 0.5]
runs: 50
seed: 1
