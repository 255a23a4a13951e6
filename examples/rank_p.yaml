# How much does the selection parameter that the paper omits matter?
# egap experiment examples/rank_p.yaml --out results/rank_p
name: Sweep of rank_p
versions: [GA-1, GA-2, GA-3, GA-4, GA-5, GA-6, GA-7, GA-8, GA-9]
problems: [AP-1, AP-2, AP-3, AP-4, AP-5, AP-6, AP-7, AP-8, AP-9]
rank_p: [0.003, 0.02, 0.1, 0.5]
stop_at_optimum: true  # saves time, and cannot change whether a run succeeds
runs: 50
seed: 1
