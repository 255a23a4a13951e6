"""Every non-dominated chromosome that a search has met, one for each pair of totals."""

from typing import NamedTuple

import numpy as np

from egacli._ga.runtime.compiling import GENE, compiled, inlined
from egacli._ga.two_costs import TwoCosts

SIZE, ADMITTED, TURNED_AWAY = range(3)


class Archive(NamedTuple):
    """Its points are in order: the first total rises, and the second falls."""

    first_costs: np.ndarray
    second_costs: np.ndarray
    first: np.ndarray
    second: np.ndarray
    slot: np.ndarray  # of each point's chromosome. Those past the size are free
    chromosomes: np.ndarray
    visits: np.ndarray  # by slot, for the search to use; 0 on admission
    counts: np.ndarray  # by SIZE, ADMITTED, and TURNED_AWAY for want of room


def allocate_archive(costs: TwoCosts) -> Archive:
    most = costs.most_points
    totals = np.zeros(most), np.zeros(most)
    by_slot = np.zeros((most, len(costs)), GENE), np.zeros(most, np.int64)
    return Archive(
        costs.first, costs.second, *totals, np.arange(most), *by_slot, np.zeros(3, np.int64)
    )


def members(archive: Archive) -> np.ndarray:
    return archive.chromosomes[archive.slot[: archive.counts[SIZE]]]


@inlined
def clear(archive: Archive) -> None:
    archive.counts[SIZE] = archive.counts[ADMITTED] = archive.counts[TURNED_AWAY] = 0


@inlined
def points_up_to(first: float, archive: Archive) -> int:
    """How many points have a first total of at most this."""
    low, high = 0, archive.counts[SIZE]
    while low < high:
        middle = (low + high) >> 1
        if archive.first[middle] <= first:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def is_new(first: float, second: float, archive: Archive) -> bool:
    """True if no point is as good in both totals."""
    before = points_up_to(first, archive)
    return before == 0 or archive.second[before - 1] > second


@compiled
def offer(chromosome: np.ndarray, archive: Archive) -> bool:
    """Admit it if it is new, in place of the points that it dominates."""
    first = second = 0.0
    for column in range(len(chromosome)):
        first += archive.first_costs[chromosome[column], column]
        second += archive.second_costs[chromosome[column], column]
    if not is_new(first, second, archive):
        return False
    size, place = archive.counts[SIZE], points_up_to(first, archive)
    if place and archive.first[place - 1] == first:
        place -= 1
    end = place
    while end < size and archive.second[end] >= second:
        end += 1
    if end == place:
        if size == len(archive.slot):
            archive.counts[TURNED_AWAY] += 1
            return False
        for point in range(size, place, -1):
            _exchange(archive, point, point - 1)
    elif end > place + 1:
        for point in range(end, size):
            _exchange(archive, point, point - (end - place - 1))
    archive.first[place], archive.second[place], slot = first, second, archive.slot[place]
    for column in range(len(chromosome)):
        archive.chromosomes[slot, column] = chromosome[column]
    archive.visits[slot] = 0
    archive.counts[SIZE] += 1 - (end - place)
    archive.counts[ADMITTED] += 1
    return True


@inlined
def _exchange(archive: Archive, one: int, other: int) -> None:
    archive.first[one], archive.first[other] = archive.first[other], archive.first[one]
    archive.second[one], archive.second[other] = archive.second[other], archive.second[one]
    archive.slot[one], archive.slot[other] = archive.slot[other], archive.slot[one]
