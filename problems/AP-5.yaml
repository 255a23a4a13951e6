name: AP-5
objective: min
provenance: >-
  As printed in Majumdar and Bhunia (2006), without the dummy row or column of zeros.
costs:
  - [11, 17,  8, 16]
  - [ 9,  7, 12,  6]
  - [13, 16, 15, 12]
  - [21, 24, 17, 28]
  - [14, 10, 12, 11]
