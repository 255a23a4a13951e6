"""A population stored as groups: a chromosome, its cost, and how many copies of it there are.

Under strong selection a thousand individuals are about a dozen groups, which is where the engine's
speed comes from. Two groups may hold the same chromosome, and a group may have no copies left.
"""

from typing import NamedTuple

import numpy as np

from egacli._ga.chromosome import compare, copy_into, total_cost
from egacli._ga.compiling import GENE, inlined


class Population(NamedTuple):
    chromosomes: np.ndarray
    cost: np.ndarray
    copies: np.ndarray
    size: np.ndarray  # size[0] groups are in use; an array, as compiled code must change it


def allocate_population(psize: int, n: int) -> Population:
    # Selected groups may all die out while as many others are born, and the elite may join.
    capacity = 2 * psize + 1
    return Population(
        np.zeros((capacity, n), GENE),
        np.zeros(capacity),
        np.zeros(capacity, np.int64),
        np.zeros(1, np.int64),
    )


@inlined
def add_group(population: Population, chromosome: np.ndarray, cost: float, copies: int) -> None:
    group = population.size[0]
    copy_into(population.chromosomes[group], chromosome)
    population.cost[group] = cost
    population.copies[group] = copies
    population.size[0] += 1


@inlined
def add_child(
    population: Population,
    child: np.ndarray,
    copies: int,
    parents: tuple[int, int],
    costs: np.ndarray,
) -> float:
    """Add a child and return its cost. One that is a parent again just joins that group."""
    for parent in parents:
        if compare(child, population.chromosomes[parent]) == 0:
            population.copies[parent] += copies
            return population.cost[parent]
    cost = total_cost(child, costs)
    add_group(population, child, cost, copies)
    return cost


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
