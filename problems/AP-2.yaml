name: AP-2
objective: min
restored: true
provenance: >-
  Restored from a damaged copy of Majumdar and Bhunia (2006), whose few legible pieces agree with
  AP-8. Rows 2 to 10 are AP-8. Row 1 is row 1 of AP-6, raised to the next multiple of 0.25: the
  rule that links all 80 cells which those two problems share. The result has not been compared
  with the printed page.
costs:
  - [17.75,    18,    15, 13.25, 11.25,    10,     5,   6.5,   9.5,    12]
  - [   16,  17.5,  16.5, 14.75, 12.75,  11.5,  9.25,     5,     5, 10.25]
  - [ 13.5,    15,  17.5,    17,    15, 13.75,  11.5, 10.25,  5.25,  5.25]
  - [   12,  13.5,    16,  17.5, 16.75,  15.5, 13.25,    12,     9,  6.25]
  - [  9.5,    11,  13.5,    15, 17.75,    18, 15.75,  14.5,  11.5,   9.5]
  - [    6,   4.5,    11,  12.5, 15.25,  16.5, 18.25,    17,    14,    12]
  - [ 4.25,  5.75,  4.25,  9.75,  12.5, 13.75,  15.5, 17.25, 16.75, 14.75]
  - [   10,  4.75,   5.5,  8.75,  11.5, 12.75,  14.5, 16.25,    18,    16]
  - [ 11.5,    10,     6,  5.25, 10.25,  11.5, 13.25,    15, 17.75,  17.5]
  - [   14,  12.5,   9.5,     5,  5.75,   4.5, 10.75,  12.5, 15.25, 17.75]
