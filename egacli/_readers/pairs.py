"""Lists of `row, column, cost`. A pair that is not listed is forbidden."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import itemgetter

import numpy as np

from egacli._errors import InputError
from egacli._problems.linear import FORBIDDEN, Problem
from egacli._readers.bulk import CostRow
from egacli._readers.cells import Kind, cell_text, kind_of, whole_number
from egacli._readers.costs import check_shape, read_costs
from egacli._readers.grid import Grid, full_row, is_blank
from egacli._readers.labels import counts_up
from egacli._readers.options import Reading

_COST_HEADING = re.compile(
    r"(\w+[ _])?(cost|weight|value|profit|score|time|distance|price|hour|minute|c_?ij)s?(\W.*)?",
    re.IGNORECASE,
)
_HEADINGS = ("row", "column", "cost")
_COLUMN_HEADINGS = ("j", "col", "column", "to", "target")
_IF_MATRIX = "If this is a matrix, pass --layout matrix."


def as_pair_list(table: Grid, width: int, reading: Reading) -> Grid | None:
    """The table's three columns if it is a list of pairs, and None if it is a matrix."""
    layout = reading.options.layout
    if layout != "matrix" and (named := _named_columns(table, reading)):
        return named
    indexed = width == 4 and _has_pandas_index(table)
    if indexed:
        table = replace(table, margin=table.margin + 1)
    if layout == "pairs":
        if width - indexed != 3:
            raise InputError(
                f"{reading.file}: a list of pairs has 3 columns (row, column, cost), not {width}"
            )
        return table
    if layout or width - indexed != 3 or reading.options.row_labels is not None:
        return None

    sample = [cells for row in range(min(len(table), 2000)) if len(cells := table.cells(row)) > 2]
    if not sample:
        return None
    top, body = sample[0], sample[kind_of(sample[0][2]) is Kind.TEXT :]
    second_kinds = {kind_of(cells[1]) for cells in body}
    if Kind.TEXT in second_kinds and Kind.NUMBER not in second_kinds:
        return table
    numbered = all(whole_number(cells[1]) is not None for cells in body)
    if not body or not numbered or not cell_text(top[0]):
        return None
    headings = [bool(_COST_HEADING.fullmatch(cell_text(cell))) for cell in top[1:3]]
    rows, columns = ([cell_text(cells[side]) for cells in body] for side in (0, 1))
    repeats = len(set(rows)) < len(rows)
    named_rows = kind_of(rows[0]) is Kind.TEXT
    like_indices = _are_indices(columns) and (named_rows or _are_indices(rows))
    is_long = len(body) > 3
    is_headed = headings == [False, True] or cell_text(top[1]) in _COLUMN_HEADINGS
    is_likely = named_rows or (is_long and like_indices) or len(table) > 2000
    if is_headed or (repeats and is_likely and not indexed):
        reading.notes.append(f"Its three columns were read as row, column, cost. {_IF_MATRIX}")
        return table
    numbered_rows = all(whole_number(row) is not None for row in rows)
    if not indexed and (like_indices or (numbered_rows and len(body) != 3)):
        reading.notes.append(
            "Its three columns were read as a matrix. If each line is row, column, cost, "
            "pass --layout pairs."
        )
    return None


def _named_columns(table: Grid, reading: Reading) -> Grid | None:
    """The columns headed row, column and cost, in any order and among any others."""
    headings = [cell_text(cell).lower() for cell in table.cells(0)[:20]]
    headings = ["column" if heading == "col" else heading for heading in headings]
    if any(headings.count(name) != 1 for name in _HEADINGS) or len(table) < 2:
        return None
    order = [table.margin + headings.index(name) for name in _HEADINGS]
    if order == list(range(table.margin, table.margin + len(headings))):
        return table
    for line in range(len(table)):
        full_row(table, line, len(headings))
    reading.facts.append("only the columns headed row, column and cost")
    padding = [""] * (max(order) + 1)
    return replace(
        table,
        split=lambda record: list(itemgetter(*order)(table.split(record) + padding)),
        name_place=lambda line, at: table.name_place(line, None if at is None else order[at]),
        margin=0,
    )


def _has_pandas_index(table: Grid) -> bool:
    first = [table.leading_cell(row) for row in range(min(len(table), 20))]
    return not cell_text(first[0]) and counts_up(first[1:], [0])


def _are_indices(texts: Sequence[str]) -> bool:
    """True if the texts are the numbers from 0 or 1 up to some limit, with none left out."""
    return counts_up(sorted(set(texts), key=lambda text: (len(text), text)))


def read_pairs(table: Grid, reading: Reading) -> Problem:
    header = reading.options.header
    if header is None:
        top = full_row(table, 0, 3)
        # Text in place of the first cost is a heading only if it cannot be a mistyped number.
        header = kind_of(top[2]) is Kind.TEXT and Kind.NUMBER not in map(kind_of, top[:2])
        header = header and not _repeats_below(table, cell_text(top[0]))
    table = replace(table, records=table.records[header:])
    lines, names = [], []
    for line in range(len(table)):
        cells = full_row(table, line, 3)
        if not is_blank(cells):
            pair = cell_text(cells[0]), cell_text(cells[1])
            if "" in pair:
                raise InputError(f"{table.place(line, pair.index(''))}: the label is missing")
            lines.append(line)
            names.append(pair)
    if not lines:
        raise InputError(f"{reading.file}: holds a header but no pairs")
    rows, columns = (_number_labels([pair[side] for pair in names]) for side in (0, 1))
    cells_at = [(rows[row], columns[column]) for row, column in names]
    reading.facts.append(f"a list of {len(lines):,} pairs")
    problem = sparse_problem(table, lines, cells_at, (len(rows), len(columns)), reading)
    return replace(problem, row_labels=list(rows), column_labels=list(columns))


def _repeats_below(table: Grid, label: str) -> bool:
    return any(cell_text(table.leading_cell(row)) == label for row in range(1, len(table)))


def _number_labels(labels: list[str]) -> dict[str, int]:
    """In numeric order if all are numbers, and otherwise in order of appearance."""
    distinct = list(dict.fromkeys(labels))
    if all(whole_number(label) is not None for label in distinct):
        distinct.sort(key=int)
    return {label: index for index, label in enumerate(distinct)}


def sparse_problem(
    table: Grid,
    lines: Sequence[int],
    cells_at: Sequence[tuple[int, int]],
    shape: tuple[int, int],
    reading: Reading,
) -> Problem:
    """The cost in the third column of each of the table's `lines` goes to that line's cell."""
    check_shape(*shape, reading.file)
    first_seen: dict[tuple[int, int], int] = {}
    for line, cell in zip(lines, cells_at, strict=True):
        if first_seen.setdefault(cell, line) != line:
            row, column = map(cell_text, table.cells(line)[:2])
            raise InputError(
                f"{table.place(line)}: the pair {row}, {column} is a duplicate of line "
                f"{table.number(first_seen[cell])}."
                + ("" if reading.options.layout else f" {_IF_MATRIX}")
            )

    def cost_rows() -> Iterator[CostRow]:
        yield CostRow([table.cells(line)[2] for line in lines], lambda i: table.place(lines[i], 2))

    costs = read_costs(cost_rows, len(lines), reading, table.delimiter)
    matrix = np.full(shape, FORBIDDEN)
    matrix[tuple(np.transpose(cells_at))] = costs.values
    long_costs = {cells_at[index]: cost for index, cost in costs.long_costs.items()}
    return Problem(reading.name, matrix, bool(reading.options.maximize), long_costs=long_costs)
