"""Rank selection: psize draws with replacement, rank i with weight p (1 - p)^(i - 1)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from egacli._ga.compiling import compiled, inlined
from egacli._ga.geometric import draw_geometric, geometric_scale
from egacli._ga.population import Population, add_or_merge, ranks_before


class Selection(NamedTuple):
    """Settings and working space. Ranks count from 0."""

    psize: int
    scale: float  # of the geometric distribution that the weights follow
    chance_past: np.ndarray  # [i]: the chance that a draw misses the best i ranks
    draws_of_rank: np.ndarray  # all zeros between calls
    heap: np.ndarray


def allocate_selection(psize: int, rank_p: float) -> Selection:
    weights = (1.0 - rank_p) ** np.arange(psize)
    tails = np.append(np.cumsum(weights[::-1])[::-1], 0.0)
    # Below this p the weights are equal to six digits, and draws would outgrow a double's integers.
    scale = geometric_scale(max(rank_p, 1e-12))
    return Selection(psize, scale, tails / tails[0], *np.zeros((2, psize), np.int64))


@compiled
def select(
    parents: Population, best: int, selected: Population, selection: Selection, rng: Generator
) -> None:
    """Fill `selected` with the groups that are drawn, each with a copy for every draw.

    The best group usually wins nearly all draws, so its share is drawn in one step. The others
    are only ranked as far down as the remaining draws reach.
    """
    psize, rank = selection.psize, parents.copies[best]
    draws_left = rng.binomial(psize, selection.chance_past[rank])
    selected.size[0] = 0
    if draws_left < psize:
        add_or_merge(selected, parents.chromosomes[best], parents.cost[best], psize - draws_left)
    if draws_left == 0:
        return

    for _ in range(draws_left):
        selection.draws_of_rank[rank + _draw_rank(psize - rank, selection.scale, rng)] += 1
    heap = selection.heap
    unranked = _build_heap(heap, parents, best)
    while draws_left:
        group, draws = heap[0], 0
        unranked -= 1
        _sift_down(heap, unranked, 0, heap[unranked], parents)
        for _ in range(parents.copies[group]):
            draws += selection.draws_of_rank[rank]
            selection.draws_of_rank[rank] = 0
            rank += 1
        if draws:
            add_or_merge(selected, parents.chromosomes[group], parents.cost[group], draws)
            draws_left -= draws


@inlined
def _draw_rank(ranks: int, scale: float, rng: Generator) -> int:
    """A geometric draw that wraps round at `ranks` still has geometric weights."""
    rank = draw_geometric(scale, rng)
    return rank - ranks * math.floor(rank / ranks)  # as rank % ranks, but several times faster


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
