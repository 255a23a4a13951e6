"""The linear assignment problem: one cost for each pair."""

import hashlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import ClassVar

import numpy as np

from egacli._numbers import decimal_of, digits, exact_sum

FORBIDDEN = np.inf


@dataclass(frozen=True)
class Assignment:
    """Pairs (row, column), 0-based and in row order, with their exact total."""

    pairs: tuple[tuple[int, int], ...]
    total: Decimal


@dataclass(frozen=True, eq=False)
class Problem:
    """Give each row (job) its own column (machine), or each column a row where they are fewer."""

    kind: ClassVar[str] = "linear"

    name: str
    costs: np.ndarray  # doubles; FORBIDDEN marks a pair that may not be used
    maximize: bool = False
    row_labels: Sequence[Hashable] | None = None
    column_labels: Sequence[Hashable] | None = None
    # The true values of the cells that have more digits than their double in `costs`.
    long_costs: Mapping[tuple[int, int], Decimal] = field(default_factory=dict)
    provenance: str = ""
    restored: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.costs.shape[0], self.costs.shape[1]

    @property
    def objective(self) -> str:
        return "max" if self.maximize else "min"

    @cached_property
    def forbidden_count(self) -> int:
        return int(np.isinf(self.costs).sum())

    def row_label(self, row: int) -> Hashable:
        return row + 1 if self.row_labels is None else self.row_labels[row]

    def column_label(self, column: int) -> Hashable:
        return column + 1 if self.column_labels is None else self.column_labels[column]

    def cost(self, row: int, column: int) -> Decimal:
        return self.long_costs.get((row, column)) or decimal_of(self.costs[row, column])

    def assignment(self, rows: np.ndarray, columns: np.ndarray) -> Assignment:
        pairs = tuple(sorted(zip(rows.tolist(), columns.tolist(), strict=True)))
        return Assignment(pairs, exact_sum(self.cost(*pair) for pair in pairs))

    @cached_property
    def digest(self) -> str:
        """Changes with the matrix and the objective, and not with the name or labels."""
        long_costs = sorted((cell, digits(cost)) for cell, cost in self.long_costs.items())
        hashed = hashlib.sha256(repr((self.shape, self.maximize, long_costs)).encode())
        hashed.update(np.ascontiguousarray(self.costs, dtype="<f8").data)
        return hashed.hexdigest()

    @cached_property
    def decimal_places(self) -> int | None:
        """The power of ten that makes every cost whole, if doubles can then add them exactly."""
        if self.long_costs:
            return None
        # Leave room for the solver's potentials, and stay within a double's 15 sure digits.
        largest = 2.0**50 / (min(self.shape) + 1)
        places, magnitude = 0, 0.0
        for block in row_blocks(self.costs):
            allowed = block if block.max() < FORBIDDEN else block[block < FORBIDDEN]
            magnitude = max(magnitude, allowed.max(initial=0), -allowed.min(initial=0))
            while True:
                scale = 10.0**places
                if places > 22 or magnitude * scale > largest:
                    return None
                if np.array_equal(np.rint(allowed * scale) / scale, allowed):
                    break
                places += 1
        return places

    def minimisation(self) -> np.ndarray:
        """Negated for a maximisation, and made whole where possible. May be `costs` itself."""
        if not (self.decimal_places or self.maximize):
            return self.costs
        matrix = self.costs * 10.0 ** (self.decimal_places or 0)
        if self.decimal_places:
            np.rint(matrix, out=matrix)
        if self.maximize:
            np.negative(matrix, out=matrix, where=np.isfinite(matrix))
        return matrix


def row_blocks(matrix: np.ndarray) -> Iterator[np.ndarray]:
    """Runs of rows small enough that temporary arrays stay in the processor's cache."""
    step = max(1, 100_000 // matrix.shape[1])
    return (matrix[start : start + step] for start in range(0, len(matrix), step))
