"""Limits and lists of pairs, as a minimum-cost flow from the rows to the columns."""

import numpy as np
from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

from egacli._exact.feasibility import check_pair_count, conflict, limits_of, pair_capacities, reach
from egacli._exact.network import Network, cheapest_flow
from egacli._exact.optimum import Optimum
from egacli._problems.limits import Limits
from egacli._problems.linear import Problem


def best_flow(problem: Problem) -> Optimum:
    check_pair_count(problem, problem.shape[0] * problem.shape[1] - problem.forbidden_count)
    allowed, limits = problem.allowed, limits_of(problem)
    possible = reach(allowed, limits, 0, limits.rows.most).pairs
    clash = conflict(problem, possible)
    if not (clash or problem.has_limits) and (mates := _square_assignment(problem)) is not None:
        return Optimum(problem.assignment(np.arange(len(mates)), mates))
    if clash:  # the best partial answer keeps to the maximums alone
        rows, columns = (
            side._replace(least=0 * side.least) for side in (limits.rows, limits.columns)
        )
        limits = Limits(rows, columns, limits.repeats)

    pairs = len(allowed.values)

    def exact_costs(arcs: np.ndarray) -> tuple[list[int], int]:
        of_pairs = arcs[arcs < pairs]
        costs, places = problem.whole_costs(allowed.rows[of_pairs], allowed.columns[of_pairs])
        scale = 10 ** (problem.decimal_places or 0)
        return [cost * scale for cost in costs] + [0] * (len(arcs) - len(costs)), 10**places

    costs = np.append(problem.minimisation(allowed.values), np.zeros(sum(problem.shape)))
    network = _network(problem, limits, possible)
    amounts = cheapest_flow(network, costs, problem.decimal_places is not None, exact_costs)[:pairs]
    used = np.flatnonzero(amounts)
    return Optimum(
        problem.assignment(allowed.rows[used], allowed.columns[used], amounts[used]), clash
    )


def _network(problem: Problem, limits: Limits, pairs: int) -> Network:
    """An arc for each allowed pair, then from a source to each row, then from each column to a
    sink. A minimum is a supply or a demand at its own node."""
    allowed, (height, width) = problem.allowed, problem.shape
    rows, columns = limits.rows, limits.columns
    source, sink = height + width, height + width + 1
    free = [pairs - rows.least.sum(), columns.least.sum() - pairs]
    room = [pair_capacities(allowed, limits), rows.most - rows.least, columns.most - columns.least]
    return Network(
        np.concatenate(
            [allowed.rows, np.full(height, source), height + np.arange(width)], dtype=np.int32
        ),
        np.concatenate(
            [height + allowed.columns, np.arange(height), np.full(width, sink)], dtype=np.int32
        ),
        np.minimum(np.concatenate(room), pairs),
        np.concatenate([rows.least, -columns.least, free]),
    )


def _square_assignment(problem: Problem) -> np.ndarray | None:
    """Each row's column, by a solver for just this case that is six times faster. None if the
    problem is not square, or its costs are too fine or too large for that solver."""
    if problem.shape[0] != problem.shape[1] or problem.decimal_places is None:
        return None
    allowed, solver = problem.allowed, SimpleLinearSumAssignment()
    costs = problem.minimisation(allowed.values).astype(np.int64)
    if 8 * (problem.shape[0] + 1) ** 2 * int(np.abs(costs).max()) >= 2**63:
        return None
    solver.add_arcs_with_cost(allowed.rows, allowed.columns, costs)
    if solver.solve() != solver.OPTIMAL:
        return None
    return np.array(list(map(solver.right_mate, range(problem.shape[0]))))
