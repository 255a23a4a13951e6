"""OR-Library files: n alone on a line, then n * n costs or lines of `row column cost`."""

from collections.abc import Iterator
from dataclasses import replace

from egacli._errors import InputError, quoted
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.cells import Kind, kind_of, whole_number
from egacli._readers.costs import check_shape, read_costs
from egacli._readers.grid import SPACES, Grid, full_row
from egacli._readers.matrix import dense_problem
from egacli._readers.options import Reading
from egacli._readers.pairs import sparse_problem


def read_if_orlib(grid: Grid, reading: Reading) -> Problem | None:
    layout = reading.options.layout
    if layout in ("matrix", "pairs"):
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
    widths = [len(body.cells(line)) for line in range(len(body))]
    if not layout and max(widths) == 1:
        if sum(widths) != n * n:
            return None
        reading.notes.append(
            "The first number was read as n. If it is a cost, pass --layout matrix."
        )
    check_shape(n, n, grid.place(0))
    if (layout or _guess_layout(body, widths, n, reading)) == "orlib-sparse":
        return _read_sparse(body, n, reading)
    if sum(widths) != n * n:
        raise InputError(
            f"{grid.place(0)}: n = {n} calls for {n * n:,} costs, but {sum(widths):,} follow. "
            "If this is not an OR-Library file, this row is short."
        )
    reading.facts[0] = "OR-Library dense"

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
    reading.options = replace(reading.options, layout="orlib-sparse")
    cells = [_cell_of(body, line, n) for line in range(len(body))]
    return sparse_problem(body, range(len(body)), cells, (n, n), reading)


def _cell_of(body: Grid, line: int, n: int) -> tuple[int, int]:
    indices = []
    for column, cell in enumerate(full_row(body, line, 3)[:2]):
        index = whole_number(cell)
        if index is None or not 1 <= index <= n:
            place = body.place(line, column)
            raise InputError(f"{place}: {quoted(cell)} is not an index from 1 to {n}")
        indices.append(index - 1)
    return indices[0], indices[1]
