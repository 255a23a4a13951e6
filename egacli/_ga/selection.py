"""Rank selection: psize draws with replacement, rank i with weight p (1 - p)^(i - 1)."""

import numpy as np
from numpy.random import Generator

from egacli._ga.chromosome import compare
from egacli._ga.compiling import compiled, inlined
from egacli._ga.population import Population, add_group, ranks_before


def rank_tails(psize: int, rank_p: float) -> np.ndarray:
    """tails[i] is in proportion to the chance that a draw falls past the best i ranks."""
    weights = (1.0 - rank_p) ** np.arange(psize)
    return np.append(np.cumsum(weights[::-1])[::-1], 0.0)


@compiled
def select(
    parents: Population,
    best: int,
    selected: Population,
    tails: np.ndarray,
    heap: np.ndarray,
    rng: Generator,
) -> None:
    """Fill `selected` with the groups that are drawn, each with a copy for every draw.

    Going down the ranking, each group takes a binomial share of the draws that are left. The
    draws usually run out near the top, so the ranking is only worked out that far.
    """
    draws = len(tails) - 1
    selected.size[0] = 0
    group, rank, unranked = best, 0, -1
    while True:
        next_rank = rank + parents.copies[group]
        passing = rng.binomial(draws, tails[next_rank] / tails[rank])
        if passing < draws:
            _add_draws(selected, parents, group, draws - passing)
        if passing == 0:
            return
        if unranked < 0:
            unranked = _build_heap(heap, parents, best)
        group = heap[0]
        unranked -= 1
        _sift_down(heap, unranked, 0, heap[unranked], parents)
        draws, rank = passing, next_rank


@inlined
def _add_draws(selected: Population, parents: Population, group: int, draws: int) -> None:
    chromosome, last = parents.chromosomes[group], selected.size[0] - 1
    if last >= 0 and compare(selected.chromosomes[last], chromosome) == 0:
        selected.copies[last] += draws
    else:
        add_group(selected, chromosome, parents.cost[group], draws)


@inlined
def _build_heap(heap: np.ndarray, population: Population, left_out: int) -> int:
    """Arrange the living groups, but one, as a binary heap in rank order. Returns their number."""
    size = 0
    for group in range(population.size[0]):
        if population.copies[group] and group != left_out:
            heap[size] = group
            size += 1
    for place in range(size // 2 - 1, -1, -1):
        _sift_down(heap, size, place, heap[place], population)
    return size


@inlined
def _sift_down(heap: np.ndarray, size: int, place: int, group: int, population: Population) -> None:
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size:
            child += ranks_before(population, heap[child + 1], heap[child])
        if not ranks_before(population, heap[child], group):
            break
        heap[place] = heap[child]
        place = child
    heap[place] = group
