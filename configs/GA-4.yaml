name: GA-4
algorithm: elitist
crossover: MBX
mutation: REM

# For other problems. These are egap's choice, near the middle of Table 2.
psize: 800
mgen: 900
pc: 0.8
pm: 0.01
rank_p: 0.1  # the paper gives no value: see docs/method.md

# Table 2, as printed.
problems:
  AP-1: {psize: 637, mgen: 600, pc: 0.8, pm: 1/49}
  AP-2: {psize: 800, mgen: 900, pc: 0.8, pm: 0.01}
  AP-3: {psize: 288, mgen: 200, pc: 0.8, pm: 1/36}
  AP-4: {psize: 800, mgen: 900, pc: 0.8, pm: 0.01}
  AP-5: {psize: 60, mgen: 60, pc: 0.7, pm: 1/25}
  AP-6: {psize: 800, mgen: 900, pc: 0.8, pm: 0.01}
  AP-7: {psize: 810, mgen: 900, pc: 0.8, pm: 1/81}
  AP-8: {psize: 800, mgen: 900, pc: 0.8, pm: 0.01}
  AP-9: {psize: 896, mgen: 900, pc: 0.8, pm: 1/64}
