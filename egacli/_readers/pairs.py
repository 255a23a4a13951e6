"""Lists of `row, column, cost`. A pair that is not listed is forbidden."""

import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from egacli._errors import InputError, listing
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.cells import Cell, Kind, cell_text, is_interval, is_measure, whole_number
from egacli._readers.complaints import about_text
from egacli._readers.costs import Costs, NotANumberError, read_costs
from egacli._readers.grid import is_blank
from egacli._readers.labels import counts_up
from egacli._readers.matrix import note_hidden
from egacli._readers.options import Entry, Reading
from egacli._readers.roles import Table, note_left_out
from egacli._readers.sparse import DuplicatePairError, sparse_problem
from egacli._readers.spellings import Names, note_merged

_COST_HEADING = re.compile(
    r"(\w+[ _])?(cost|weight|value|profit|score|time|distance|price|hour|minute|c_?ij)s?(\W.*)?",
    re.IGNORECASE,
)
_HEADINGS = ("row", "column", "cost")
_COLUMN_HEADINGS = ("j", "col", "column", "to", "target")
_IF_MATRIX = "If this is a matrix, pass --layout matrix."


def pair_columns(table: Table, texts: Sequence[int], reading: Reading) -> list[int] | None:
    """The columns of the row, the column and the cost. None if the table is a matrix."""
    layout = reading.options.layout
    if layout == "matrix":
        return None
    if named := _named_columns(table):
        return named
    columns = [column for column in table.columns if column not in table.grid.index]
    indexed = len(columns) > 3 and _has_pandas_index(table)
    if len(columns) > 3:
        columns = _without_extras(table, columns[indexed:], texts)
    words = [column for column in columns if column in texts]
    if len(columns) == 3 and len(words) == 2 and (layout or all(map(table.repeats, words))):
        is_complete = all(cell_text(cells[c]) for cells in table.sample[:20] for c in words)
        columns = (
            sorted(columns, key=lambda column: column not in words) if is_complete else columns
        )
    if layout == "pairs":
        if len(columns) != 3:
            raise InputError(
                f"{reading.file}: a list of pairs has 3 columns (row, column, cost), not "
                f"{len(columns)}." + " Leave out the others with --ignore." * (len(columns) > 3)
            )
        return columns
    if layout or reading.options.row_labels is not None or table.limit_row:
        return None
    if len(columns) != 3:
        _refuse_several_costs(table, texts, reading)
        return None
    if table.grid.is_frame:
        is_headed = (
            _COST_HEADING.fullmatch(table.heading(columns[2]))
            and table.heading(columns[1]) in _COLUMN_HEADINGS
        )
        return columns if is_headed or (columns[1] in texts and columns[2] not in texts) else None
    return _guess(table, columns, texts, indexed, reading)


def _guess(
    table: Table, columns: list[int], texts: Sequence[int], indexed: bool, reading: Reading
) -> list[int] | None:
    grid = table.grid
    if columns[2] in texts and (columns[1] not in texts or not table.repeats(columns[0])):
        return None
    lines = (grid.cells(row) for row in range(min(len(grid), 2000)))
    sample = [[cells[c] for c in columns] for cells in lines if len(cells) > columns[2]]

    def kind(cell: Cell) -> Kind:
        return Kind.TEXT if columns[1] in texts and is_measure(cell) else grid.kind(cell)

    if not sample:
        return None
    top, body = sample[0], sample[grid.kind(sample[0][2]) is Kind.TEXT :]
    are_slots = all(is_interval(cells[1]) and not is_interval(cells[2]) for cells in body)
    if are_slots and table.repeats(columns[0]) and reading.options.interval is None:
        return columns
    second_kinds = {kind(cells[1]) for cells in body}
    if Kind.TEXT in second_kinds and Kind.NUMBER not in second_kinds:
        return columns
    numbered = all(whole_number(cells[1]) is not None for cells in body)
    if not body or not numbered or not cell_text(top[0]):
        return None
    headings = [bool(_COST_HEADING.fullmatch(cell_text(cell))) for cell in top[1:3]]
    rows, others = ([cell_text(cells[side]) for cells in body] for side in (0, 1))
    repeats = len(set(rows)) < len(rows)
    named_rows = kind(rows[0]) is Kind.TEXT
    like_indices = _are_indices(others) and (named_rows or _are_indices(rows))
    is_long = len(body) > 3
    is_headed = headings == [False, True] or cell_text(top[1]) in _COLUMN_HEADINGS
    is_likely = named_rows or (is_long and like_indices) or len(grid) > 2000
    if is_headed or (repeats and is_likely and not indexed):
        reading.notes.append(f"Its three columns were read as row, column, cost. {_IF_MATRIX}")
        return columns
    numbered_rows = all(whole_number(row) is not None for row in rows)
    if not indexed and (like_indices or (numbered_rows and len(body) != 3)):
        reading.notes.append(
            "Its three columns were read as a matrix. If each line is row, column, cost, "
            "pass --layout pairs."
        )
    return None


def _named_columns(table: Table) -> list[int] | None:
    """The columns headed row, column and cost, in any order and among any others."""
    columns = table.columns[:20]
    headings = ["column" if table.heading(c) == "col" else table.heading(c) for c in columns]
    if any(headings.count(name) != 1 for name in _HEADINGS) or len(table.grid) < 2:
        return None
    return [columns[headings.index(name)] for name in _HEADINGS]


def _has_pandas_index(table: Table) -> bool:
    first = table.columns[0]
    if table.grid.is_frame:
        return table.heading(table.columns[len(table.grid.index)]) == "unnamed: 0"
    return table.heading(first) in ("", "unnamed: 0") and counts_up(table.below(first)[:20], [0])


def _without_extras(table: Table, columns: list[int], texts: Sequence[int]) -> list[int]:
    """Less timestamps and remarks. Of many labels beside one cost, two that tell pairs apart."""
    numeric = [column for column in columns if column not in texts]
    last = numeric[-1] if numeric else columns[-1]
    core = [column for column in columns if column <= last]
    undated = [column for column in core if column not in texts or not table.is_dates(column)]
    core = undated if len(undated) > 2 else core
    if len(numeric) != 1 or len(core) < 4:
        return core

    def shortcomings(pair: tuple[int, int]) -> tuple[int, int]:
        distinct = {tuple(cell_text(cells[column]) for column in pair) for cells in table.sample}
        return -len(distinct), sum(map(table.is_emails, pair))

    return [*min(combinations(core[:-1][:12], 2), key=shortcomings), last]


def _refuse_several_costs(table: Table, texts: Sequence[int], reading: Reading) -> None:
    columns = [column for column in table.columns if column not in table.grid.index]
    numeric = [column for column in columns if column not in texts]
    if len(numeric) < 2 or not all(column in texts for column in columns[:2]):
        return
    counts = [len(set(map(cell_text, table.below(column)))) for column in columns[:2]]
    if 3 * counts[0] <= 2 * len(table.sample) and counts[1] < len(table.sample) and min(counts) > 1:
        flags = " ".join(f"--ignore {shlex.quote(table.name(column))}" for column in numeric[1:])
        raise InputError(
            f"{reading.file}: looks like a list of pairs with several columns of numbers "
            f"({listing([table.name(column) for column in numeric])}). Keep one, as with {flags}, "
            f"or pass --also {shlex.quote(table.name(numeric[-1]))} for two objectives. "
            + _IF_MATRIX
        )


def _are_indices(texts: Sequence[str]) -> bool:
    """True if the texts are the numbers from 0 or 1 up to some limit, with none left out."""
    return counts_up(sorted(set(texts), key=lambda text: (len(text), text)))


def read_pairs(table: Table, columns: list[int], reading: Reading) -> Problem:
    reading.heed("header", "exact_labels")
    header = _has_header(table, columns, reading)
    note_left_out(
        table, [c for c in table.columns if c not in {*columns, *table.grid.index}], header, reading
    )
    grid = replace(table.grid, records=table.grid.records[header:])
    sides, costs = (Names(grid), Names(grid)), None
    if not len(grid):
        raise InputError(f"{reading.file}: holds a header but no pairs")

    def cost_rows() -> Iterator[CostRow]:
        """Also collects the labels, as the lines are split anyway."""
        nonlocal sides
        sides, start = (Names(grid), Names(grid)), 0
        for *labels, cells in grid.by_column(table.width, columns):
            for names, part in zip(sides, labels, strict=True):
                names.add(part)
            yield CostRow(cells, lambda i, start=start: grid.place(start + i, columns[2]))  # type: ignore[misc]
            start += len(cells)

    plain = None if reading.options.score else grid.plain_numbers(range(len(grid)), columns[2:])
    try:
        costs = (
            read_costs(cost_rows, len(grid), reading, grid.delimiter)
            if plain is None
            else Costs(plain.ravel(), {})
        )
    except NotANumberError as error:
        raise (
            about_text(table, range(header, len(table.grid)), columns[2:], reading) or error
        ) from None
    for _ in cost_rows() if plain is not None else ():
        pass

    missing = [names.are_missing() for names in sides]
    for line in np.flatnonzero(missing[0] | missing[1]).tolist():
        if not is_blank(grid.cells(line)):
            place = grid.place(line, columns[0 if missing[0][line] else 1])
            raise InputError(f"{place}: the label is missing")
    for line in range(len(grid)) if not grid.delimiter and not grid.is_frame else ():
        grid.label(line, columns[0]), grid.label(line, columns[1])
    lines = np.flatnonzero(~missing[0])
    reading.facts.append(f"a list of {len(lines):,} pairs")
    note_hidden(table, range(header, len(table.grid)), [], reading)
    listed = replace(table, grid=grid)
    if not reading.options.exact_labels:
        with suppress(DuplicatePairError):  # then the spellings stand for different things
            return _problem(listed, sides, lines, costs, True, reading)
    try:
        return _problem(listed, sides, lines, costs, False, reading)
    except DuplicatePairError as error:
        first, again = error.entries
        row, column = (cell_text(grid.cell(again, side)) for side in columns[:2])
        raise InputError(
            f"{grid.place(again)}: the pair {row}, {column} is a duplicate of line "
            f"{grid.number(first)}." + ("" if reading.options.layout else f" {_IF_MATRIX}")
        ) from None


def _has_header(table: Table, columns: list[int], reading: Reading) -> bool:
    grid = table.grid
    if reading.options.header is not None or grid.is_frame:
        return grid.is_frame or bool(reading.options.header)
    kinds = [grid.kind(table.top[column]) for column in columns]
    if kinds[2] is not Kind.TEXT or Kind.NUMBER in kinds[:2]:
        return False
    # Text in place of the first cost is a heading only if it cannot be a mistyped number.
    below = (grid.cell(row, columns[0]) for row in range(1, min(len(grid), 5000)))
    return cell_text(table.top[columns[0]]) not in map(cell_text, below)


def _problem(
    table: Table,
    sides: tuple[Names, Names],
    lines: np.ndarray,
    costs: Costs,
    merge: bool,
    reading: Reading,
) -> Problem:
    (row_labels, rows, merged), (column_labels, others, more) = (
        side.numbered(merge) for side in sides
    )
    shape = len(row_labels), len(column_labels)
    problem = sparse_problem(rows, others, costs, shape, reading, entries=lines)
    note_merged(merged + more, reading)
    for option, column in table.aside.items():
        if option == "sizes":
            cells = [
                cell for (part,) in table.grid.by_column(table.width, [column]) for cell in part
            ]
            sizes = [CostRow(cells, partial(table.grid.place, column=column))]
            read = read_costs(sizes.copy, len(cells), reading, table.grid.delimiter)
            reading.tables[option] = sparse_problem(rows, others, read, shape, reading, lines)
            continue
        owners = rows if option == "per_row" else others
        reading.beside[option] = _one_for_each(table, column, lines, owners[lines])
    return replace(problem, row_labels=row_labels, column_labels=column_labels)


def _one_for_each(table: Table, column: int, lines: np.ndarray, owners: np.ndarray) -> list[Entry]:
    """A label's limit may stand on each of its lines, or on just one."""
    grid = table.grid
    cells = [cell for (part,) in grid.by_column(table.width, [column]) for cell in part]
    found: dict[int, int] = {}
    for line, owner in zip(lines.tolist(), owners.tolist(), strict=True):
        earlier = found.setdefault(owner, line)
        if cells[earlier] != cells[line] and cell_text(cells[line]):
            if cell_text(cells[earlier]) not in ("", cell_text(cells[line])):
                raise InputError(
                    f"{grid.place(line, column)}: differs from line {grid.number(earlier)}, which "
                    "has the same label"
                )
            found[owner] = line
    return [Entry(cells[found[owner]], grid.place(found[owner], column)) for owner in sorted(found)]
