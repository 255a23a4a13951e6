"""Find the table among a grid's cells."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from egacli._errors import InputError, counted, quoted
from egacli._readers.cells import Cell, Kind, cell_text
from egacli._readers.grid import SPACES, Grid, is_blank, lines_named
from egacli._readers.options import Reading
from egacli._readers.several import only_table


def find_table(grid: Grid, reading: Reading) -> tuple[Grid, int]:
    """The table and its width, without the titles, notes and empty margins around it."""
    grid = only_table(grid, reading)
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
                f"Skipped {lines_named(titles)} as a title. To choose, pass --skip-lines."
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
    with_costs = [cells for cells in rows if any(grid.kind(c) is Kind.NUMBER for c in cells[:50])]
    widths = Counter(map(len, with_costs or rows))
    return max(widths, key=lambda width: (widths[width], width))


def _filled_kinds(grid: Grid, cells: Sequence[Cell]) -> list[Kind]:
    return [kind for kind in map(grid.kind, cells[:200]) if kind is not Kind.EMPTY]


def _has_gap_after(grid: Grid, row: int) -> bool:
    return grid.number(row + 1) > grid.number(row) + 1 or is_blank(grid.cells(row + 1))


def _is_title(grid: Grid, row: int, width: int) -> bool:
    cells = grid.cells(row)
    kinds = _filled_kinds(grid, cells)
    below = _filled_kinds(grid, grid.cells(_skip_blank(grid, row + 1, 1)))
    if not kinds or kinds[0] is not Kind.TEXT or _heads_every_column(grid, row, width):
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


def _heads_every_column(grid: Grid, row: int, width: int) -> bool:
    """Over a table of words, or a row of units, a header has no numbers below it."""
    cells = grid.cells(row)
    return grid.delimiter != SPACES and len(cells) == width > 2 and all(map(cell_text, cells[1:]))


def _is_footnote(grid: Grid, row: int) -> bool:
    kinds = _filled_kinds(grid, grid.cells(row))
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
    if (left, right) != (0, width) and table.delimiter:
        reading.facts.append(f"left out {counted(width - right + left, 'empty outer column')}")
    return replace(table, margin=table.margin + left), right - left
