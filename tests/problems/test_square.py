import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from egacli._problems.square import SquareProblem
from tests.support import matrices, problem_of

costs = st.none() | st.integers(-50, 50) | st.decimals(-2, 2, places=2)


@given(matrices(costs, most=4), st.booleans(), st.booleans())
def test_the_square_orders_assignments_as_the_problem_does(rows, maximize, transposed):
    problem = problem_of(rows, maximize)
    square = SquareProblem(problem, transposed)
    n, ordered = len(square.costs), []
    for chromosome in map(np.array, itertools.permutations(range(n))):
        cost = square.costs[chromosome, range(n)].sum()
        pairs = [(j, i) if transposed else (i, j) for j, i in enumerate(chromosome)]
        cells = [rows[i][j] for i, j in pairs if i < len(rows) and j < len(rows[0])]
        total = None if None in cells else sum(cells)
        assert square.total(chromosome, cost) == total
        value = square.values(np.array([cost]))
        if total is None:
            assert square.assignment(chromosome) is None
            assert np.isnan(value[0])
        else:
            assert square.assignment(chromosome).total == total
            assert square.cost(square.assignment(chromosome)) == cost
            assert value[0] == float(total)
        ordered.append((cost, cells.count(None)))
    forbidden_counts = [count for _, count in sorted(ordered, key=lambda x: (x[0], -x[1]))]
    assert forbidden_counts == sorted(forbidden_counts)
