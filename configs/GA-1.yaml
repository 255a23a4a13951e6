name: GA-1
algorithm: elitist
crossover: MWAX
mutation: REM

# For other problems. These are egap's choice, near the middle of Table 2.
psize: 800
mgen: 900
pc: 0.8
pm: 0.01
rank_p: 0.1  # the paper gives no value: see docs/method.md

# Table 2, as printed.
problems:
  AP-1: {psize: 147, mgen: 200, pc: 0.8, pm: 1/49}
  AP-2: {psize: 500, mgen: 600, pc: 0.8, pm: 0.01}
  AP-3: {psize: 72, mgen: 30, pc: 0.6, pm: 1/36}
  AP-4: {psize: 500, mgen: 600, pc: 0.8, pm: 0.01}
  AP-5: {psize: 50, mgen: 40, pc: 0.6, pm: 1/25}
  AP-6: {psize: 400, mgen: 600, pc: 0.8, pm: 0.01}
  AP-7: {psize: 729, mgen: 600, pc: 0.7, pm: 1/81}
  AP-8: {psize: 700, mgen: 800, pc: 0.8, pm: 0.01}
  AP-9: {psize: 640, mgen: 600, pc: 0.8, pm: 1/64}
