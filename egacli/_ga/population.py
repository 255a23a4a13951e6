"""A population stored as groups: a chromosome, its cost, and how many copies of it there are.

Under strong selection a thousand individuals are about a dozen groups, which is where the engine's
speed comes from. Two groups may hold the same chromosome, and a group may have no copies left.
"""

from typing import NamedTuple

import numpy as np

from egacli._ga.chromosome import are_equal, compare, copy_into
from egacli._ga.compiling import GENE, inlined


class Population(NamedTuple):
    chromosomes: np.ndarray
    cost: np.ndarray
    copies: np.ndarray
    size: np.ndarray  # size[0] groups are in use; an array, as compiled code must change it
    latest_of_cost: np.ndarray  # a small hash table, to find the group that a child belongs to


def allocate_population(psize: int, n: int) -> Population:
    # Selected groups may all die out while as many others are born, and the elite may join.
    capacity = 2 * psize + 1
    return Population(
        np.zeros((capacity, n), GENE),
        np.zeros(capacity),
        np.zeros(capacity, np.int64),
        np.zeros(1, np.int64),
        np.zeros(2 ** psize.bit_length(), np.int32),
    )


@inlined
def add_group(population: Population, chromosome: np.ndarray, cost: float, copies: int) -> None:
    group = population.size[0]
    copy_into(population.chromosomes[group], chromosome)
    population.cost[group] = cost
    population.copies[group] = copies
    population.size[0] += 1


@inlined
def add_or_merge(population: Population, chromosome: np.ndarray, cost: float, copies: int) -> None:
    """Join the latest group of this cost if it has the same chromosome, or else start a group."""
    slot = _slot(cost) & (len(population.latest_of_cost) - 1)
    group = population.latest_of_cost[slot]
    # Slots are never cleared, so an entry may be left from an earlier generation.
    if (
        group < population.size[0]
        and population.cost[group] == cost
        and are_equal(population.chromosomes[group], chromosome)
    ):
        population.copies[group] += copies
    else:
        population.latest_of_cost[slot] = population.size[0]
        add_group(population, chromosome, cost, copies)


@inlined
def _slot(cost: float) -> int:
    """Scramble the bits of a cost, by Fibonacci hashing."""
    bits = np.float64(cost).view(np.uint64)
    return np.int64((bits * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(44))  # type: ignore[return-value]


@inlined
def ranks_before(population: Population, one: int, other: int) -> bool:
    """The ranking: by cost, and ties by chromosome, which keeps all copies of one together."""
    if population.cost[one] != population.cost[other]:
        return population.cost[one] < population.cost[other]
    return compare(population.chromosomes[one], population.chromosomes[other]) < 0


@inlined
def best_group(population: Population) -> int:
    best = -1
    for group in range(population.size[0]):
        if population.copies[group] and (best < 0 or ranks_before(population, group, best)):
            best = group
    return best


@inlined
def worst_group(population: Population) -> int:
    worst = -1
    for group in range(population.size[0]):
        if population.copies[group] and (worst < 0 or ranks_before(population, worst, group)):
            worst = group
    return worst


@inlined
def largest_group(population: Population) -> int:
    largest = 0
    for group in range(population.size[0]):
        if population.copies[group] > population.copies[largest]:
            largest = group
    return largest
