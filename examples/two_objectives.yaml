# The analysis that the paper proposes: its nine versions on two objectives, at its sizes.
# egap experiment examples/two_objectives.yaml --out out/two_objectives
name: Two objectives
versions: [GA-1, GA-2, GA-3, GA-4, GA-5, GA-6, GA-7, GA-8, GA-9]
problems: [fronts/*.txt]  # each from: egap generate objectives -n N --seed N
psize: 200
mgen: 200
runs: 50
seed: 1
