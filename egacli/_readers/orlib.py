"""OR-Library files: n alone on a line, then n * n costs or lines of `row column cost`."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from egacli._errors import InputError, quoted
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.cells import Kind, kind_of, whole_number
from egacli._readers.costs import check_shape, read_costs
from egacli._readers.grid import SPACES, Grid, full_row
from egacli._readers.matrix import dense_problem
from egacli._readers.options import Reading
from egacli._readers.sparse import DuplicatePairError, check_sparse_shape, sparse_problem


def read_if_orlib(grid: Grid, reading: Reading) -> Problem | None:
    layout = reading.options.layout
    if layout in ("matrix", "pairs", "choices"):
        return None
    first = grid.cells(0) if len(grid) > 1 else []
    n = whole_number(first[0]) if len(first) == 1 else None
    if not n:
        if layout:
            raise InputError(f"{reading.file}: an OR-Library file starts with n alone on a line")
        return None
    if not layout and grid.delimiter not in (SPACES, "\t"):
        return None
    body = replace(grid, records=grid.records[1:])
    if not layout and Kind.TEXT in map(kind_of, body.cells(0)[:1]):
        return None
    reading.heed("layout")
    widths = [len(body.split(text)) - body.margin for _, text in body.records]
    if not layout and max(widths) == 1:
        if sum(widths) != n * n:
            return None
        reading.notes.append(
            "The first number was read as n. If it is a cost, pass --layout matrix."
        )
    check_sparse_shape((n, n), 0, grid.place(0))
    if (layout or _guess_layout(body, widths, n, reading)) == "orlib-sparse":
        return _read_sparse(body, n, reading)
    check_shape(n, n, grid.place(0))
    if sum(widths) != n * n:
        raise InputError(
            f"{grid.place(0)}: n = {n} calls for {n * n:,} costs, but {sum(widths):,} follow. "
            "If this is not an OR-Library file, this row is short."
        )
    reading.facts[:1] = ["OR-Library dense"]

    def cost_rows() -> Iterator[CostRow]:
        for line, width in enumerate(widths):
            if width:
                yield body.cost_row(line, width, range(width))

    return dense_problem(read_costs(cost_rows, n * n, reading), n, reading)


def _guess_layout(body: Grid, widths: list[int], n: int, reading: Reading) -> str:
    if sum(widths) != n * n:
        return "orlib-sparse" if 2 * widths.count(3) > len(widths) else "orlib-dense"
    try:
        cells = [_cell_of(body, line, n) for line in range(len(body))]
    except InputError:
        return "orlib-dense"
    if len(set(cells)) < len(cells):
        return "orlib-dense"
    taken, other = ("dense", "sparse") if n == 3 else ("sparse", "dense")
    reading.notes.append(
        f"It fits both OR-Library layouts, and was read as {taken}. If it is {other}, "
        f"pass --layout orlib-{other}."
    )
    return f"orlib-{taken}"


def _read_sparse(body: Grid, n: int, reading: Reading) -> Problem:
    reading.facts[0] = "OR-Library sparse"
    rows, columns = np.concatenate(list(_indices(body, n)), axis=1)

    def cost_rows() -> Iterator[CostRow]:
        cells = [cell for (part,) in body.by_column(3, [2]) for cell in part]
        yield CostRow(cells, lambda line: body.place(line, 2))

    try:
        return sparse_problem(
            rows, columns, read_costs(cost_rows, len(body), reading), (n, n), reading
        )
    except DuplicatePairError as error:
        first, again = error.entries
        raise InputError(
            f"{body.place(again)}: the pair {rows[again] + 1}, {columns[again] + 1} is a duplicate "
            f"of line {body.number(first)}."
        ) from None


def _indices(body: Grid, n: int) -> Iterator[np.ndarray]:
    start = 0
    for part in body.by_column(3, [0, 1]):
        lines = range(start, start := start + len(part[0]))
        indices = None
        if "".join(map("".join, part)).isdecimal():
            with suppress(ValueError, OverflowError):
                indices = np.array([list(map(int, side)) for side in part], np.int64) - 1
        if indices is None or indices.min() < 0 or indices.max() >= n:
            indices = np.transpose([_cell_of(body, line, n) for line in lines])
        yield indices


def explain_missing_n(grid: Grid, reading: Reading) -> InputError | None:
    """For lines of unequal length that hold nothing but n x n numbers."""
    if reading.options.layout or grid.delimiter != SPACES or not 1 < len(grid) < 200_000:
        return None
    lines = [grid.cells(line) for line in range(len(grid))]
    count = sum(map(len, lines))
    n = math.isqrt(count)
    is_wrapped = (
        len(lines[0]) > 1
        and len(set(map(len, lines))) == 2
        and len(lines[0]) == max(map(len, lines))
    )
    if (
        n * n != count
        or not is_wrapped
        or any(kind_of(cell) is not Kind.NUMBER for cell in lines[0] + lines[-1])
    ):
        return None
    return InputError(
        f"{reading.file}: its lines differ in length, but its {count:,} numbers would make a "
        f"{n} x {n} matrix. If it is an OR-Library file, its n is missing: put {n} alone on the "
        "first line."
    )


def _cell_of(body: Grid, line: int, n: int) -> tuple[int, int]:
    indices = []
    for column, cell in enumerate(full_row(body, line, 3)[:2]):
        index = whole_number(cell)
        if index is None or not 1 <= index <= n:
            place = body.place(line, column)
            raise InputError(f"{place}: {quoted(cell)} is not an index from 1 to {n}")
        indices.append(index - 1)
    return indices[0], indices[1]
