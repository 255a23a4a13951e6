name: AP-4
objective: max
restored: true
provenance: >-
  Restored from a damaged copy of Majumdar and Bhunia (2006), in which rows 4, 5 and 8 are
  scrambled. AP-7, which is 0.125 to 0.5 higher in each of its 72 cells, gave their order. Cell
  (8, 9) is 29.125 here and 20.125 in the copy: nothing else lies between 17.4 and 24.3, and row 7
  takes the same step of 2.5 to column 10. Either value gives the same optimum. The result has not
  been compared with the printed page.
costs:
  - [28.625, 28.875, 26.375, 24.875, 11.125, 11.125, 16.375, 17.375,  11.25,  10.75]
  - [27.125, 28.625, 28.125, 26.625, 11.375, 11.375,  11.75, 16.125, 16.375,     11]
  - [24.875, 26.375, 29.375, 29.125, 26.375, 25.125,     12,   11.5, 16.875, 16.375]
  - [11.375, 24.625, 27.625, 29.375,     28,  26.75,     25, 11.375, 11.625, 17.125]
  - [ 11.25,  11.25, 25.125, 26.875,     29, 29.125, 27.375, 25.625,   11.5,     11]
  - [ 17.25,  15.75, 11.875, 24.375,   26.5,  27.75, 29.875,  28.25,   25.5, 11.125]
  - [15.375, 16.875, 15.875,     12, 11.375,     25, 27.125, 28.375, 28.125, 25.625]
  - [    11, 15.625, 16.875,  11.75, 11.125, 11.125, 25.875, 27.125, 29.125, 26.625]
  - [10.875, 10.875, 17.125,  16.75,     11,     11, 24.375, 25.625, 28.625,     28]
  - [24.625,  10.75,  11.25, 16.375, 16.375, 15.125,  11.25,  10.75, 26.125, 28.125]
