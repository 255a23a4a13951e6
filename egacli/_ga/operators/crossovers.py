"""The paper's crossovers, and the two that it rejects. Each turns two parents into two children
in place. `spare` is a chromosome's worth of working space.
"""

import numpy as np
from numpy.random import Generator

from egacli._ga.operators.chromosome import draw_below, draw_two_sites, invert_into, rotate
from egacli._ga.runtime.compiling import compiled, inlined


@inlined
def mwax(first: np.ndarray, second: np.ndarray, rng: Generator, spare: np.ndarray) -> None:
    """Modified whole arithmetical crossover.

    The children keep the parents' shared cells (the paper's D). The other cells (R) form cycles
    that alternate between the parents, and a coin gives each child one half of each cycle.
    """
    n = len(first)
    column_in_first = spare
    invert_into(column_in_first, first)
    done = n
    for start in range(n):
        if first[start] == second[start] or column_in_first[second[start]] == done:
            continue
        exchange = rng.random() < 0.5
        column = start
        while True:
            row = second[column]
            if exchange:
                first[column], second[column] = row, first[column]
            column = column_in_first[row]
            column_in_first[row] = done
            if column == start:
                break


@inlined
def mbx(first: np.ndarray, second: np.ndarray, rng: Generator, spare: np.ndarray) -> None:
    """Matrix binary crossover: exchange a block of inner columns, then repair."""
    n = len(first)
    if n < 3:
        return
    one, other = 1 + draw_below(n - 2, rng), 1 + draw_below(n - 2, rng)
    left, right = min(one, other), max(one, other)
    _exchange_block(first, second, left, right)
    _repair(first, left, right, spare)
    _repair(second, left, right, spare)


@compiled
def _repair(child: np.ndarray, left: int, right: int, ones_in_row: np.ndarray) -> None:
    """Each row with two 1s gives the one outside the block to the topmost empty row."""
    for row in range(len(child)):
        ones_in_row[row] = 0
    for column in range(len(child)):
        ones_in_row[child[column]] += 1
    empty_row = 0
    for column in range(len(child)):
        if ones_in_row[child[column]] == 2 and not left <= column <= right:
            while ones_in_row[empty_row] > 0:
                empty_row += 1
            child[column] = empty_row
            ones_in_row[empty_row] = 1


@inlined
def rex(first: np.ndarray, second: np.ndarray, rng: Generator, spare: np.ndarray) -> None:
    """Row exchange crossover: each child is the other parent upside down."""
    last_row = len(first) - 1
    for column in range(len(first)):
        first[column], second[column] = last_row - second[column], last_row - first[column]


@inlined
def pmx(first: np.ndarray, second: np.ndarray, rng: Generator, spare: np.ndarray) -> None:
    """Partially mapped crossover: exchange a block, and map repeated rows through it."""
    left, right = draw_two_sites(len(first), rng)
    _exchange_block(first, second, left, right)
    _map_repeats(first, second, left, right, spare)
    _map_repeats(second, first, left, right, spare)


@compiled
def _map_repeats(
    child: np.ndarray, sibling: np.ndarray, left: int, right: int, displaced_by: np.ndarray
) -> None:
    n = len(child)
    for row in range(n):
        displaced_by[row] = n
    for column in range(left, right + 1):
        displaced_by[child[column]] = sibling[column]
    for column in range(n):
        if not left <= column <= right:
            while displaced_by[child[column]] != n:
                child[column] = displaced_by[child[column]]


@inlined
def ox(first: np.ndarray, second: np.ndarray, rng: Generator, spare: np.ndarray) -> None:
    """Order crossover: each child takes the other parent's block. Its own remaining rows follow
    in their old order, which is read and written from just after the block, wrapping round."""
    n = len(first)
    left, right = draw_two_sites(n, rng)
    width = right - left + 1
    # With the block rotated to the end, "after the block, wrapping round" is left to right.
    rotate(first, 0, right + 1, n)
    rotate(second, 0, right + 1, n)
    _exchange_block(first, second, n - width, n - 1)
    _close_gaps(first, second, n - width, spare)
    _close_gaps(second, first, n - width, spare)
    rotate(first, 0, n - right - 1, n)
    rotate(second, 0, n - right - 1, n)


@compiled
def _close_gaps(child: np.ndarray, sibling: np.ndarray, block: int, in_block: np.ndarray) -> None:
    n = len(child)
    for row in range(n):
        in_block[row] = False
    for column in range(block, n):
        in_block[child[column]] = True
    filled = 0
    for column in range(n):
        row = child[column] if column < block else sibling[column]  # the parent's own order
        if not in_block[row]:
            child[filled] = row
            filled += 1


@inlined
def _exchange_block(first: np.ndarray, second: np.ndarray, left: int, right: int) -> None:
    for column in range(left, right + 1):
        first[column], second[column] = second[column], first[column]
