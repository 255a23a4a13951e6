"""Limits and lists of pairs, as a minimum-cost flow from the rows to the columns."""

import numpy as np
from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

from egacli._exact.feasibility import check_pair_count, conflict, limits_of, pair_capacities, reach
from egacli._exact.network import Network, cheapest_flow
from egacli._exact.optimum import Optimum
from egacli._problems.limits import Limits
from egacli._problems.linear import Assignment, Problem


def best_flow(problem: Problem) -> Optimum:
    check_pair_count(problem, problem.shape[0] * problem.shape[1] - problem.forbidden_count)
    limits = limits_of(problem)
    if not problem.has_limits and (mates := _square_assignment(problem)) is not None:
        return Optimum(problem.assignment(np.arange(len(mates)), mates))
    if complete := _cheapest(problem, limits, limits.most_pairs()):
        return Optimum(complete)
    # The best partial answer keeps to the maximums alone.
    possible = reach(problem.allowed, limits, 0, limits.rows.most).pairs
    rows, columns = (side._replace(least=0 * side.least) for side in (limits.rows, limits.columns))
    partial = _cheapest(problem, Limits(rows, columns, limits.repeats), possible)
    assert partial is not None
    return Optimum(partial, conflict(problem, possible))


def _cheapest(problem: Problem, limits: Limits, wanted: int) -> Assignment | None:
    """The best answer with `wanted` pairs, if there is one."""
    allowed = problem.allowed
    pairs = len(allowed.values)

    def exact_costs(arcs: np.ndarray) -> tuple[list[int], int]:
        of_pairs = arcs[arcs < pairs]
        costs, places = problem.whole_costs(allowed.rows[of_pairs], allowed.columns[of_pairs])
        scale = 10 ** (problem.decimal_places or 0)
        return [cost * scale for cost in costs] + [0] * (len(arcs) - len(costs)), 10**places

    costs = np.append(problem.minimisation(allowed.values), np.zeros(sum(problem.shape)))
    network = _network(problem, limits, wanted)
    flows = cheapest_flow(network, costs, problem.decimal_places is not None, exact_costs)
    if flows is None:
        return None
    used = np.flatnonzero(flows[:pairs])
    return problem.assignment(allowed.rows[used], allowed.columns[used], flows[used])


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
    problem is not square or has no solution, or if its costs are too fine or too large."""
    if problem.shape[0] != problem.shape[1] or problem.decimal_places is None:
        return None
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    allowed, solver = problem.allowed, SimpleLinearSumAssignment()
    costs = problem.minimisation(allowed.values).astype(np.int64)
    if not len(costs) or 8 * (problem.shape[0] + 1) ** 2 * int(np.abs(costs).max()) >= 2**63:
        return None
    # That solver is slow to give up on a problem without a solution.
    pairs = csr_array((np.ones(len(costs), bool), (allowed.rows, allowed.columns)), problem.shape)
    if maximum_bipartite_matching(pairs).min() < 0:
        return None
    solver.add_arcs_with_cost(allowed.rows, allowed.columns, costs)
    if solver.solve() != solver.OPTIMAL:
        return None
    return np.array(list(map(solver.right_mate, range(problem.shape[0]))))
