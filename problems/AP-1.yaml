name: AP-1
objective: min
restored: true
provenance: >-
  Restored from a damaged copy of Majumdar and Bhunia (2006), which shows only 5, 1, 5, 2, 13, 7,
  8 in column 1. That column is a model's recollection of a textbook exercise whose other 42 cells
  are the same; no source for it could be opened. The result has not been compared with the
  printed page.
costs:
  - [35, 22, 60, 41, 27, 52, 44]
  - [51, 39, 42, 33, 65, 47, 58]
  - [25, 32, 53, 41, 50, 36, 43]
  - [32, 28, 40, 46,  3, 55, 49]
  - [43, 36, 45, 63, 57, 49, 42]
  - [27, 18, 31, 46, 35, 42, 34]
  - [48, 50, 72, 59, 43, 64, 58]
