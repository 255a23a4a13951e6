"""The exact methods, one to a module. Each is imported only when a problem needs it."""

from egacli._exact.optimum import Optimum
from egacli._problems.linear import Problem
from egacli._problems.sparse import SparseCosts

__all__ = ["Optimum", "find_optimum"]


def find_optimum(problem: Problem) -> Optimum:
    if problem.fair:
        from egacli._exact.fair import fairest_part

        problem = fairest_part(problem)
    if problem.has_limits or isinstance(problem.costs, SparseCosts):
        from egacli._exact.flow import best_flow

        return best_flow(problem)
    from egacli._exact.matching import best_matching

    return best_matching(problem)
