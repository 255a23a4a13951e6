"""Ranked choices: each row lists the columns that it wants, best first."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from egacli._errors import InputError
from egacli._problems.linear import Problem
from egacli._readers.cells import Cell, Kind, cell_text, kind_of, spelling, whole_number
from egacli._readers.costs import Costs
from egacli._readers.grid import Grid, is_blank, lines_named
from egacli._readers.headings import is_choice_heading, is_heading_of_names, is_sure_choice_heading
from egacli._readers.limits import names_a_heading
from egacli._readers.matrix import complete_labels, note_hidden, row_label, take_entries
from egacli._readers.options import Reading
from egacli._readers.roles import Table, label_columns, leave_out_ignored, note_left_out
from egacli._readers.sparse import sparse_problem
from egacli._readers.spellings import Names, note_merged
from egacli._readers.totals import TOTAL

_NO_CHOICE = ("", "-", "\u2013", "\u2014")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def read_choices(grid: Grid, reading: Reading) -> Problem:
    reading.heed("header", "row_labels", "exact_labels")
    if reading.options.maximize:
        raise InputError(
            "--maximize would seek the last choices. With --layout choices, leave it out."
        )
    table = _table(grid, reading)
    grid, header = table.grid, _has_header(table, reading)
    if not header:  # its first row is a row like any other, for the sample too
        table = replace(
            table,
            top=[""] * table.width,
            grid=replace(grid, records=[grid.records[0], *grid.records]),
        )
        grid = table.grid
    labels, columns = _roles(table, header, reading)
    rows = range(1, len(grid))
    if not columns or not rows:
        raise InputError(f"{reading.file}: holds labels but no choices")

    lists = [[grid.label(row, column) for column in columns] for row in rows]
    if len(columns) == 1:
        lists = _split_lists([cells[0] for cells in lists])
    owners, ranks, wanted = [], [], []
    for owner, cells in enumerate(lists):
        for rank, cell in enumerate(cells, 1):
            if cell_text(cell) not in _NO_CHOICE and kind_of(cell) is not Kind.MISSING:
                owners.append(owner)
                ranks.append(rank)
                wanted.append(_without_point(cell))
    names = Names(grid)
    names.add(wanted)
    column_labels, chosen, merged = names.numbered(merge=not reading.options.exact_labels)
    note_merged(merged, reading)
    _, firsts = np.unique(
        np.array(owners, np.int64) * len(column_labels) + chosen, return_index=True
    )
    if len(twice := np.delete(np.array(owners, int), firsts)):
        lines = lines_named([grid.number(rows[owner]) for owner in np.unique(twice)])
        reading.notes.append(f"A choice is listed twice on {lines}. Its better rank counts.")

    reading.facts.append("ranked choices")
    note_hidden(table, rows, columns, reading)
    take_entries(table, rows, reading)
    costs, shape = Costs(np.array(ranks, float), {}), (len(rows), len(column_labels))
    problem = sparse_problem(np.array(owners, int), chosen, costs, shape, reading, firsts)
    row_labels = (
        complete_labels([row_label(table, row, labels) for row in rows], "row", reading)
        if labels
        else None
    )
    return replace(problem, row_labels=row_labels, column_labels=column_labels, ranked=True)


def _table(grid: Grid, reading: Reading) -> Table:
    """Rows may be of any length. Lone words above a header are titles."""
    rows = [row for row in range(len(grid)) if not is_blank(grid.cells(row))]
    if not rows:
        raise InputError(f"{reading.file}: is empty: there are no choices in it")
    if not grid.is_frame and reading.options.skip_lines is None:
        filled = [list(filter(None, map(cell_text, grid.cells(row)))) for row in rows[:10]]
        titles = next((i for i, cells in enumerate(filled) if len(cells) > 1), 0)
        is_apart = titles and grid.number(rows[titles]) > grid.number(rows[titles - 1]) + 1
        headed = (
            i for i, cells in enumerate(filled) if any(map(is_sure_choice_heading, cells[1:]))
        )
        if titles := next(headed, titles if is_apart else 0):
            lines = lines_named([grid.number(row) for row in rows[:titles]])
            reading.notes.append(f"Skipped {lines} as a title. To choose, pass --skip-lines.")
            rows = rows[titles:]
    while len(rows) > 2 and not grid.is_frame and _is_below_the_table(grid, rows):
        reading.notes.append(f"Skipped line {grid.number(rows.pop())}, below the table.")
    grid = replace(grid, records=[grid.records[row] for row in rows])
    used = sorted(
        {c for row in range(len(grid)) for c, cell in enumerate(grid.cells(row)) if cell_text(cell)}
    )
    width = used[-1] + 1
    table = Table(grid, width, [grid.cell(0, column) for column in range(width)], used)
    leave_out_ignored(table, reading)
    for option in ("per_row", "sizes"):
        if names_a_heading(wanted := getattr(reading.options, option)):
            table.take_aside(option, wanted)
    return table


def _is_below_the_table(grid: Grid, rows: list[int]) -> bool:
    """Whether the last row is one of totals, or a lone note after a gap."""
    cells = list(filter(None, map(cell_text, grid.cells(rows[-1]))))
    steps = np.diff([grid.number(row) for row in rows[-3:]])
    return bool(TOTAL.fullmatch(cells[0]) or (len(cells) == 1 and steps[1] > steps[0]))


def _has_header(table: Table, reading: Reading) -> bool:
    if reading.options.header is not None or table.grid.is_frame:
        return table.grid.is_frame or bool(reading.options.header)
    top = [table.top[column] for column in table.columns]
    below = Counter(
        spelling(part)
        for column in table.columns[1:]
        for cell in table.below(column)
        for part in re.split("[,;|>]", cell_text(cell))
    )
    headings = [
        spelling(part) for cell in top[1:] for part in re.split("[,;|>]", cell_text(cell)) if part
    ]
    if table.aside or is_heading_of_names(top[0]):
        return True
    if any(heading in below for heading in headings):
        return False
    if any(map(is_choice_heading, top)):
        return True
    # Choices that nobody else made, where the others agree, are more likely headings.
    is_header = (
        sum(count > 1 for name, count in below.items() if name) > 1 and len(table.sample) > 3
    )
    taken, flag = ("a header", "--no-header") if is_header else ("choices", "--header")
    reading.notes.append(f"The first row was read as {taken}. If that is wrong, pass {flag}.")
    return is_header


def _roles(table: Table, header: bool, reading: Reading) -> tuple[list[int], list[int]]:
    """The columns of the labels, and those of the choices in their order."""
    grid, forced = table.grid, reading.options.row_labels
    columns = [column for column in table.columns if column not in grid.index]
    choices = [column for column in columns if is_choice_heading(table.top[column])]
    ranks = [_rank_in(table.heading(column)) for column in choices]
    if all(ranks) and len(set(ranks)) == len(ranks):
        choices = [column for _, column in sorted(zip(ranks, choices, strict=True))]
    elif any(ranks):  # such as "Why this choice?" beside the numbered ones
        choices = [column for column, rank in zip(choices, ranks, strict=True) if rank]
    if not choices:
        choices = [c for c in columns if not table.is_dates(c) and not table.is_emails(c)]
        while (
            header
            and len(choices) > 2
            and all(is_heading_of_names(table.top[c]) for c in choices[:2])
        ):
            choices.pop(0)
        has_other_labels = grid.has_own_labels or (columns and table.is_emails(columns[0]))
        is_named = bool(choices) and (
            is_heading_of_names(table.top[choices[0]])
            or (not has_other_labels and _names_rows(table, choices))
        )
        choices = choices[is_named if forced is None else forced :]
    others = [column for column in columns if column not in choices]
    labels = [] if forced is False else label_columns(replace(table, columns=others), others)
    labels = grid.label_columns(labels, forced)
    if not labels and forced is None:
        reading.notes.append(
            "The first column was read as choices. If it is labels, pass --row-labels."
        )
    note_left_out(table, [column for column in others if column not in labels], header, reading)
    return labels, choices


def _names_rows(table: Table, columns: list[int]) -> bool:
    """Unless the first column repeats itself and holds what the others hold."""
    first = list(map(spelling, table.below(columns[0])))
    others = {spelling(cell) for column in columns[1:] for cell in table.below(column)}
    return len(columns) > 1 and not (len(set(first)) < len(first) and set(first) & others)


def _rank_in(heading: str) -> int:
    number = re.search(r"\d+", heading)
    ordinal = next((rank for rank, word in enumerate(_ORDINALS, 1) if word in heading), 0)
    return int(number[0]) if number else ordinal


def _split_lists(cells: list[Cell]) -> list[list[Cell]]:
    """One cell that holds all of a row's choices."""
    texts = list(map(cell_text, cells))
    for mark in ";|>,":
        if any(mark in text for text in texts):
            return [[part.strip() for part in text.split(mark)] for text in texts]
    words = [text.split() for text in texts]
    are_numbers = all(whole_number(word) is not None for row in words for word in row)
    return (
        list(words) if are_numbers and any(len(row) > 1 for row in words) else [[c] for c in cells]
    )


def _without_point(cell: Cell) -> Cell:
    """A program writes project 3 as 3.0 in a column that has a blank."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", cell) if isinstance(cell, str) else cell
