"""The cells of a text file or a sheet, and how to find the table among them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from egacli._errors import InputError, counted, listing, quoted
from egacli._readers.bulk import CostRow, Unsplit
from egacli._readers.cells import Cell, Kind, cell_text, kind_of
from egacli._readers.costs import check_shape
from egacli._readers.options import Reading

SPACES = " "
_LEADING = 200
# A # also starts labels (#1), a heading (#,A,B) and spreadsheet errors (#N/A).
_COMMENT = re.compile(
    r'\s*"?(?://|%[ %]|#(?![,;|\t"]|\d+"?\s*(?:[,;|\t]|[-\d\s.]*$)|N/A|[A-Z/0]+[!?]))'
)


@dataclass(frozen=True)
class Grid:
    """Rows are split on demand, because 25 million cells as strings would not fit in memory."""

    records: Sequence[tuple[int, Any]]  # a line or row number, and what `split` takes
    split: Callable[[Any], list[Cell]]
    name_place: Callable[[int, int | None], str]  # from that number and a column index
    delimiter: str = ""
    margin: int = 0  # columns left of the table

    def __len__(self) -> int:
        return len(self.records)

    def cells(self, row: int) -> list[Cell]:
        cells = self.split(self.records[row][1])
        return cells[self.margin :] if self.margin else cells

    def leading_cell(self, row: int) -> Cell:
        """The first cell of a row, found without splitting all of a long line."""
        cells = self.split(self.records[row][1][:_LEADING])[self.margin :]
        if len(cells) < 2:
            cells = self.cells(row)
        return cells[0] if cells else ""

    def number(self, row: int) -> int:
        return self.records[row][0]

    def place(self, row: int, column: int | None = None) -> str:
        position = None if column is None else self.margin + column
        return self.name_place(self.number(row), position)

    def cost_row(self, row: int, width: int, columns: Sequence[int]) -> CostRow:
        """The given columns of a row that must be `width` cells wide."""
        cells: Sequence[Cell] | None = self._unsplit(row, width, columns)
        if cells is None:
            cells = list(map(full_row(self, row, width).__getitem__, columns))
        return CostRow(cells, partial(self._place_among, row, columns))

    def _unsplit(self, row: int, width: int, columns: Sequence[int]) -> Unsplit | None:
        """The end of a regular line of text, where that is just these columns."""
        text, delimiter = self.records[row][1], self.delimiter
        if not delimiter or columns != range(columns[0], width):
            return None
        if delimiter == SPACES and ("  " in f" {text} " or "\t" in text):
            return None
        if text.count(delimiter) != self.margin + width - 1:
            return None
        *labels, costs = text.split(delimiter, self.margin + columns[0])
        if '"' in costs or any(label.count('"') % 2 for label in labels):
            return None
        return Unsplit(costs, delimiter, len(columns))

    def _place_among(self, row: int, columns: Sequence[int], index: int) -> str:
        return self.place(row, columns[index])


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def is_blank(cells: Sequence[Cell]) -> bool:
    return not any(map(cell_text, cells))


def note_comments(numbers: Sequence[int], reading: Reading) -> None:
    if numbers:
        reading.facts.append(f"skipped {counted(len(numbers), 'comment')} at {_lines(numbers)}")


def _lines(numbers: Sequence[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {listing(numbers, most=5)}"


def find_table(grid: Grid, reading: Reading) -> tuple[Grid, int]:
    """The table and its width, without the titles, notes and empty margins around it."""
    first, last = _skip_blank(grid, 0, 1), _skip_blank(grid, len(grid) - 1, -1)
    if first > last:
        raise InputError(f"{reading.file}: is empty: there are no costs in it")
    width = _usual_width(grid, first, last)
    if reading.options.skip_lines is None:
        titles = []
        while first < last and _is_title(grid, first, width):
            titles.append(grid.number(first))
            first = _skip_blank(grid, first + 1, 1)
        if titles:
            reading.notes.append(
                f"Skipped {_lines(titles)} as a title. To choose, pass --skip-lines."
            )
    while first < last and _is_footnote(grid, last):
        text = next(filter(None, map(cell_text, grid.cells(last))))
        reading.notes.append(f"Skipped line {grid.number(last)} as a footnote: {quoted(text)}.")
        last = _skip_blank(grid, last - 1, -1)
    table = replace(grid, records=grid.records[first : last + 1])
    return _without_empty_margins(table, _usual_width(grid, first, last), reading)


def _skip_blank(grid: Grid, row: int, step: int) -> int:
    while 0 <= row < len(grid) and is_blank(grid.cells(row)):
        row += step
    return row


def _usual_width(grid: Grid, first: int, last: int) -> int:
    sample = range(last, first - 1, -max(1, (last - first) // 20))
    rows = [grid.cells(row) for row in sample]
    with_costs = [cells for cells in rows if any(kind_of(c) is Kind.NUMBER for c in cells[:50])]
    widths = Counter(map(len, with_costs or rows))
    return max(widths, key=lambda width: (widths[width], width))


def _filled_kinds(cells: Sequence[Cell]) -> list[Kind]:
    return [kind for kind in map(kind_of, cells[:200]) if kind is not Kind.EMPTY]


def _has_gap_after(grid: Grid, row: int) -> bool:
    return grid.number(row + 1) > grid.number(row) + 1 or is_blank(grid.cells(row + 1))


def _is_title(grid: Grid, row: int, width: int) -> bool:
    cells = grid.cells(row)
    kinds = _filled_kinds(cells)
    below = _filled_kinds(grid.cells(_skip_blank(grid, row + 1, 1)))
    if not kinds or kinds[0] is not Kind.TEXT:
        return False
    above_header = Kind.NUMBER not in below and Kind.TEXT in below[1:]
    if len(kinds) == 1:
        # Over one column of costs, a lone word is that column's heading.
        heads_a_column = len(below) == 1 or (len(below) == 2 and not cell_text(cells[0]))
        return above_header or not heads_a_column or below == [Kind.TEXT]
    if above_header and cell_text(cells[0]).endswith(":"):  # such as Date:, 2024-01-02
        return True
    if grid.delimiter == SPACES:
        is_prose = 2 * kinds.count(Kind.TEXT) > len(kinds)
        return is_prose and (above_header or len(cells) not in (width, width - 1))
    is_short = len(kinds) < len(below) - 1 or len(cells) < width - 1
    return (above_header and len(kinds) < len(below)) or (is_short and _has_gap_after(grid, row))


def _is_footnote(grid: Grid, row: int) -> bool:
    kinds = _filled_kinds(grid.cells(row))
    is_prose = kinds == [Kind.TEXT] or (
        grid.delimiter == SPACES and 2 * kinds.count(Kind.TEXT) > len(kinds)
    )
    # In a file with a blank line after every row, a gap sets nothing apart.
    double_spaced = row > 1 and _has_gap_after(grid, row - 2)
    after_gap = is_blank(grid.cells(row - 1)) or (
        _has_gap_after(grid, row - 1) and not double_spaced
    )
    return is_prose and after_gap


def _without_empty_margins(table: Grid, width: int, reading: Reading) -> tuple[Grid, int]:
    left, right = width, 0
    for row in range(len(table)):
        cells = table.cells(row)[:width]
        left = next((i for i in range(min(left, len(cells))) if cell_text(cells[i])), left)
        filled = (i + 1 for i in range(len(cells) - 1, right - 1, -1) if cell_text(cells[i]))
        right = next(filled, right)
        if (left, right) == (0, width):
            break
    check_shape(len(table) - 1, right - left - 1, reading.file)  # labels are not costs
    if (left, right) != (0, width):
        reading.facts.append(f"left out {counted(width - right + left, 'empty outer column')}")
    return replace(table, margin=left), right - left


def full_row(table: Grid, row: int, width: int) -> list[Cell]:
    """A row's cells, refused unless they fill the table's width. Empty ones may trail."""
    cells = table.cells(row)
    if len(cells) == width:
        return cells
    if is_blank(cells[width:]) and (len(cells) > width or is_blank(cells)):
        return (cells + [""] * width)[:width]
    if len(cells) > width:
        hint = "A number or label that holds the separator needs quotes."
    elif row == 0:
        hint = "If this line is not part of the table, pass --skip-lines."
    else:
        hint = "Write x for a forbidden pair."
    raise InputError(
        f"{table.place(row)}: has {counted(len(cells), 'cell')} where other rows have {width}. "
        + hint
    )
