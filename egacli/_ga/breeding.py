"""Apply a crossover and a mutation to a population of groups.

The outcome has the same distribution as when each individual is handled on its own.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from egacli._ga.chromosome import copy_into, draw_below, total_cost
from egacli._ga.compiling import compiled, inlined
from egacli._ga.population import Population, add_child, add_group

Crossover = Callable[[np.ndarray, np.ndarray, Generator, np.ndarray], None]
Mutation = Callable[[np.ndarray, Generator], None]


class Shortcuts(NamedTuple):
    """What a crossover promises about itself. Each promise lets the engine skip some calls."""

    keeps_twins: bool = False  # identical parents come back unchanged
    deterministic: bool = False  # it draws no random numbers


@compiled
def cross(
    population: Population,
    crossover: Crossover,
    shortcuts: Shortcuts,
    pc: float,
    costs: np.ndarray,
    single: np.ndarray,
    spare: np.ndarray,
    rng: Generator,
) -> tuple[int, int]:
    """Pair the individuals at random, and replace each pair by its children with chance `pc`.

    Individuals outside the largest group pick their mates one by one. What is then left of the
    largest group can only form pairs of twins, which are handled together.

    Returns how many unlike pairs were crossed, and how many of them had a child that beat both.
    """
    largest, singles = _list_outsiders(population, single)
    insiders = population.copies[largest]
    if (singles + insiders) % 2:
        _, singles, insiders = _take_anyone(single, singles, largest, insiders, rng)

    crossings = improving = 0
    while singles:
        first = single[singles - 1]
        second, singles, insiders = _take_anyone(single, singles - 1, largest, insiders, rng)
        if (first != second or not shortcuts.keeps_twins) and rng.random() < pc:
            parents = (first, second) if rng.random() < 0.5 else (second, first)
            improved = _mate(population, parents, 1, crossover, costs, spare, rng)
            if first != second:
                crossings += 1
                improving += improved

    if not shortcuts.keeps_twins:
        crossed = rng.binomial(insiders // 2, pc)
        alike = max(crossed, 1) if shortcuts.deterministic else 1
        for _ in range(crossed // alike):
            _mate(population, (largest, largest), alike, crossover, costs, spare, rng)
    return crossings, improving


@inlined
def _list_outsiders(population: Population, single: np.ndarray) -> tuple[int, int]:
    """Find the largest group, and list each other individual, by its group, in `single`."""
    largest = 0
    for group in range(population.size[0]):
        if population.copies[group] > population.copies[largest]:
            largest = group
    singles = 0
    for group in range(population.size[0]):
        if group != largest:
            for _ in range(population.copies[group]):
                single[singles] = group
                singles += 1
    return largest, singles


@inlined
def _take_anyone(
    single: np.ndarray, singles: int, largest: int, insiders: int, rng: Generator
) -> tuple[int, int, int]:
    """Draw an unpaired individual. Returns its group, and the singles and insiders left."""
    drawn = draw_below(singles + insiders, rng)
    if drawn >= singles:
        return largest, singles, insiders - 1
    group = single[drawn]
    single[drawn] = single[singles - 1]
    return group, singles - 1, insiders


@inlined
def _mate(
    population: Population,
    parents: tuple[int, int],
    pairs: int,
    crossover: Crossover,
    costs: np.ndarray,
    spare: np.ndarray,
    rng: Generator,
) -> bool:
    """Replace some pairs of these parents by their children. True if a child beats both."""
    first, second = spare[0], spare[1]
    copy_into(first, population.chromosomes[parents[0]])
    copy_into(second, population.chromosomes[parents[1]])
    crossover(first, second, rng, spare[2])
    population.copies[parents[0]] -= pairs
    population.copies[parents[1]] -= pairs
    first_cost = add_child(population, first, pairs, parents, costs)
    second_cost = add_child(population, second, pairs, parents, costs)
    to_beat = min(population.cost[parents[0]], population.cost[parents[1]])
    return min(first_cost, second_cost) < to_beat


@compiled
def mutate(
    population: Population, mutation: Mutation, pm: float, costs: np.ndarray, rng: Generator
) -> None:
    """Mutate each individual with chance `pm`, by stepping from one mutant to the next."""
    if pm == 0:
        return
    mean_gap = 0.0 if pm == 1 else -1 / math.log1p(-pm)
    skip = _geometric_gap(mean_gap, rng)
    for group in range(population.size[0]):
        copies = population.copies[group]
        while skip < copies:
            mutant = _set_one_apart(population, group)
            mutation(population.chromosomes[mutant], rng)
            population.cost[mutant] = total_cost(population.chromosomes[mutant], costs)
            skip += 1 + _geometric_gap(mean_gap, rng)
        skip -= copies


@inlined
def _set_one_apart(population: Population, group: int) -> int:
    """Make one member of a group into a group of its own, and return that."""
    if population.copies[group] == 1:
        return group
    population.copies[group] -= 1
    add_group(population, population.chromosomes[group], population.cost[group], 1)
    return population.size[0] - 1


@inlined
def _geometric_gap(mean_gap: float, rng: Generator) -> int:
    """How many individuals pass before the next mutant. The cap keeps a tiny pm in range."""
    return int(min(rng.standard_exponential() * mean_gap, 1e18))
