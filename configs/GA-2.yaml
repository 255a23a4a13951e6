name: GA-2
algorithm: elitist
crossover: MWAX
mutation: IM

# For other problems. These are egap's choice, near the middle of Table 2.
psize: 800
mgen: 900
pc: 0.8
pm: 0.01
rank_p: 0.1  # the paper gives no value: see docs/method.md

# Table 2, as printed.
problems:
  AP-1: {psize: 637, mgen: 500, pc: 0.8, pm: 1/49}
  AP-2: {psize: 1000, mgen: 800, pc: 0.6, pm: 0.01}
  AP-3: {psize: 72, mgen: 90, pc: 0.8, pm: 1/36}
  AP-4: {psize: 800, mgen: 600, pc: 0.8, pm: 0.01}
  AP-5: {psize: 70, mgen: 50, pc: 0.6, pm: 1/25}
  AP-6: {psize: 700, mgen: 800, pc: 0.7, pm: 0.01}
  AP-7: {psize: 891, mgen: 700, pc: 0.7, pm: 1/81}
  AP-8: {psize: 100, mgen: 1200, pc: 0.8, pm: 0.01}  # the others have psize 700 to 1500
  AP-9: {psize: 1088, mgen: 1000, pc: 0.8, pm: 1/64}
