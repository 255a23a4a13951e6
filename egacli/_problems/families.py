"""Seeded random problems, by family."""

from collections.abc import Iterator

import numpy as np

from egacli._problems.sparse import FORBIDDEN

_DECIMALS = 9
_SPARSE_PAIRS_PER_ROW = 20


def generate(family: str, rows: int, columns: int, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    if family in ("uniform", "rectangular"):
        return rng.random((rows, columns)).round(_DECIMALS)
    if family == "distance":
        jobs, machines = rng.random((2, rows, 1)), rng.random((2, 1, columns))
        return np.hypot(*(jobs - machines)).round(_DECIMALS)
    if family == "product":
        return np.outer(np.arange(1.0, rows + 1), np.arange(1.0, columns + 1))
    costs = rng.integers(1, 101, (rows, columns)).astype(float)
    if family == "sparse":
        allowed = rng.random((rows, columns)) < min(_SPARSE_PAIRS_PER_ROW / columns, 0.5)
        pairs = min(rows, columns)  # plant one complete assignment, so that there is a solution
        allowed[rng.permutation(rows)[:pairs], rng.permutation(columns)[:pairs]] = True
        costs[~allowed] = FORBIDDEN
    return costs


def csv_lines(costs: np.ndarray) -> Iterator[str]:
    for row in costs:
        cells = ("x" if cost == FORBIDDEN else f"{cost:.15g}" for cost in row.tolist())
        yield ",".join(cells) + "\n"
