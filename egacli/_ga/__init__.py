"""The compiled searches. Arrays in, arrays out.

A chromosome is the paper's n x n matrix of 0s and 1s, stored by column: `chromosome[column]` is
the row of that column's 1. Importing this package alone does not load numba.
"""

# Part of the key of every stored run. Raise it when a seed would give another result.
REVISION = 2
