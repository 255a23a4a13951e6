"""A table with one cost for each row and column."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from egacli._errors import InputError, listing
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.cells import Cell, cell_text
from egacli._readers.costs import Costs, check_shape, read_costs
from egacli._readers.grid import Grid, full_row, is_blank
from egacli._readers.labels import LabelFinder, lacks_corner
from egacli._readers.options import Reading
from egacli._readers.totals import ends_in_totals


def read_matrix(table: Grid, width: int, reading: Reading) -> Problem:
    first_cells = {0: table.leading_cell(0)}
    for row in range(1, len(table)):
        cell = table.leading_cell(row)
        if cell_text(cell) or not is_blank(table.cells(row)):
            first_cells[row] = cell
    side = list(first_cells.values())[1:]
    top = table.cells(0)
    if reading.options.header is not False and lacks_corner(top, side, width):
        top = ["", *top]
        reading.facts.append("a header with no corner cell")
    else:
        top = full_row(table, 0, width)
    header, labelled = LabelFinder(table, top, side, reading).decide()

    # Where rows have labels, a row with nothing in it is only spacing.
    rows = list(first_cells)[header:]
    if rows and not labelled:
        rows = list(range(rows[0], len(table)))
    columns: Sequence[int] = range(labelled, width)
    if header and not all(cell_text(top[column]) for column in columns):
        columns = _without_spacers(table, top, rows, columns)
    if not rows or not columns:
        raise InputError(f"{reading.file}: holds labels but no costs")
    check_shape(len(rows), len(columns), reading.file)

    def cost_rows() -> Iterator[CostRow]:
        return (table.cost_row(row, width, columns) for row in rows)

    costs = read_costs(cost_rows, len(rows) * len(columns), reading, table.delimiter)
    row_labels = [cell_text(first_cells[row]) for row in rows] if labelled else None
    column_labels = [cell_text(top[column]) for column in columns] if header else None
    problem = dense_problem(costs, len(columns), reading)
    if dead := [table.number(rows[i]) for i in np.flatnonzero(np.isinf(problem.costs).all(axis=1))]:
        reading.notes.append(
            f"No cost on line {listing(dead)}, so that row has every pair forbidden. If it is "
            "spacing or a heading, delete it."
        )
    return _labelled_without_totals(problem, row_labels, column_labels, reading)


def dense_problem(costs: Costs, width: int, reading: Reading) -> Problem:
    return Problem(
        reading.name,
        costs.values.reshape(-1, width),
        bool(reading.options.maximize),
        long_costs={divmod(index, width): cost for index, cost in costs.long_costs.items()},
    )


def _without_spacers(
    table: Grid, top: Sequence[Cell], rows: Sequence[int], columns: Sequence[int]
) -> list[int]:
    spacers = {column for column in columns if not cell_text(top[column])}
    for row in rows:
        cells = full_row(table, row, len(top))
        spacers = {column for column in spacers if not cell_text(cells[column])}
    return [column for column in columns if column not in spacers]


def _labelled_without_totals(
    problem: Problem, rows: list[str] | None, columns: list[str] | None, reading: Reading
) -> Problem:
    height = problem.shape[0] - ends_in_totals(problem.costs, rows, "row", reading)
    width = problem.shape[1] - ends_in_totals(problem.costs.T, columns, "column", reading)
    if reading.options.totals == "drop" and (height, width) == problem.shape:
        raise InputError(
            f"{reading.file}: --totals drop found no last row or column that is called Total "
            "or adds up the others"
        )
    long_costs = problem.long_costs.items()
    return replace(
        problem,
        costs=np.ascontiguousarray(problem.costs[:height, :width]),
        long_costs={(r, c): cost for (r, c), cost in long_costs if r < height and c < width},
        row_labels=rows and _complete(rows[:height], "row", reading),
        column_labels=columns and _complete(columns[:width], "column", reading),
    )


def _complete(labels: list[str], line: str, reading: Reading) -> list[str]:
    """Number the lines that have no label, and point out labels that repeat."""
    if repeated := [label for label, count in Counter(labels).items() if label and count > 1]:
        reading.notes.append(
            f"More than one {line} is called {listing(repeated)}. Each is assigned on its own."
        )
    return [label or str(number) for number, label in enumerate(labels, 1)]
