"""Operators for own_operators.yaml. `chromosome[column]` is the row, from 0, given to a column."""

import numpy as np


def rotate_three(chromosome: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A mutation: three random columns pass their rows round."""
    n = len(chromosome)
    a, b, c = rng.integers(0, n), rng.integers(0, n), rng.integers(0, n)
    if a != b and b != c and c != a:
        chromosome[a], chromosome[b], chromosome[c] = chromosome[b], chromosome[c], chromosome[a]
    return chromosome


def best_exchange(
    chromosome: np.ndarray, rng: np.random.Generator, costs: np.ndarray
) -> np.ndarray:
    """A greedy mutation: a random column exchanges rows with the column that saves most."""
    a = rng.integers(0, len(chromosome))
    partner, best_change = a, 0.0
    for b in range(len(chromosome)):
        before = costs[chromosome[a], a] + costs[chromosome[b], b]
        change = costs[chromosome[b], a] + costs[chromosome[a], b] - before
        if change < best_change:
            partner, best_change = b, change
    chromosome[a], chromosome[partner] = chromosome[partner], chromosome[a]
    return chromosome


def one_point(
    first: np.ndarray, second: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """A crossover: one parent up to a cut, then the missing rows in the other parent's order."""
    cut = rng.integers(1, len(first))
    return head_then_rest(first, second, cut), head_then_rest(second, first, cut)


def head_then_rest(head: np.ndarray, rest: np.ndarray, cut: int) -> np.ndarray:
    child = head.copy()
    filled = cut
    for row in rest:
        if row not in head[:cut]:
            child[filled] = row
            filled += 1
    return child
