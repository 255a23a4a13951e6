name: AP-3
objective: max
provenance: >-
  As printed in Majumdar and Bhunia (2006).
costs:
  - [ 9, 22, 58, 11, 19, 27]
  - [43, 78, 72, 50, 63, 48]
  - [41, 28, 91, 37, 45, 33]
  - [74, 42, 27, 49, 39, 32]
  - [36, 11, 57, 22, 25, 18]
  - [13, 56, 53, 31, 17, 28]
