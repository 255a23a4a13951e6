"""--sizes and the capacities, which make a problem a generalized one."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from egacli import _limits
from egacli._errors import InputError, counted
from egacli._numbers import decimal_of
from egacli._problems.generalized import GeneralizedProblem
from egacli._problems.linear import Problem
from egacli._problems.sparse import FORBIDDEN
from egacli._readers.bulk import CostRow
from egacli._readers.cells import cell_text, interval_ends
from egacli._readers.costs import read_costs
from egacli._readers.intervals import refuse_intervals
from egacli._readers.limits import OpenGrid, entries_for
from egacli._readers.options import Entry, Reading, ReadOptions
from egacli._readers.second_table import ReadTable, aligned, second_table


def with_sizes(
    problem: Problem, reading: Reading, open_grid: OpenGrid, read: ReadTable
) -> GeneralizedProblem:
    options = reading.options
    reading.heed("sizes", "per_column")
    for name in ("per_row", "repeats", "fair"):
        if getattr(options, name) is not None:
            raise InputError(
                f"--{name.replace('_', '-')} does not combine with sizes: each row gets one column"
            )
    if (
        problem.shape[0] * problem.shape[1] > _limits.GENERALIZED_CELLS
        or problem.shape[1] > _limits.MACHINES
    ):
        raise InputError(
            f"{reading.file}: with sizes, a {problem.shape[0]:,} x {problem.shape[1]:,} problem is "
            f"past the limit of {_limits.GENERALIZED_CELLS:,} cells and "
            f"{_limits.MACHINES:,} columns"
        )
    sizes = _sizes(problem, reading, open_grid, read)
    if reading.options.per_column is None and "per_column" not in reading.beside:
        reading.notes.append("Each machine has a capacity of 1. To give others, pass --per-column.")
    # A list may gain machines that no pair names. They can take no job, and are cut off.
    entries = entries_for("per_column", problem, reading, open_grid)[1]
    capacities = _amounts(entries, "capacity", reading)
    capacities = (capacities * problem.shape[1] if len(capacities) == 1 else capacities)[
        : problem.shape[1]
    ]

    if len(negative := np.argwhere(sizes.matrix < 0)):
        row, column = negative[0].tolist()
        raise InputError(
            f"{sizes.name}: the size of {problem.row_label(row)} on {problem.column_label(column)} "
            f"is negative, {sizes.cost(row, column).normalize():f}"
        )
    sizeless = (sizes.matrix == FORBIDDEN) & (problem.matrix != FORBIDDEN)
    if sizeless.any():
        reading.notes.append(f"Forbidden for want of a size: {counted(sizeless.sum(), 'pair')}.")
        problem = problem.without(sizeless)
    sizes = replace(sizes, costs=sizes.matrix)
    return GeneralizedProblem(**problem.fields(), sizes=sizes, capacities=capacities)


def _sizes(problem: Problem, reading: Reading, open_grid: OpenGrid, read: ReadTable) -> Problem:
    given, table = reading.options.sizes, None
    if "sizes" in reading.tables:
        return reading.tables["sizes"]
    if "sizes" not in reading.beside and not _is_one_for_each(given):
        table = second_table("sizes", given, False, reading, read)
    if table is not None:
        refuse_intervals(table, "a size is one number")
    if table is not None and table.shape[1] == 1 < problem.shape[1]:  # one size for each row
        table = replace(
            table,
            costs=np.repeat(table.matrix, problem.shape[1], axis=1),
            long_costs={
                (r, c): size
                for (r, _), size in table.long_costs.items()
                for c in range(problem.shape[1])
            },
            column_labels=problem.column_labels,
        )
    if table is not None:
        return aligned(table, problem, reading)
    amounts = _amounts(entries_for("sizes", problem, reading, open_grid)[1], "size", reading)
    amounts = (amounts * problem.shape[0] if len(amounts) == 1 else amounts)[: problem.shape[0]]
    long = [(row, size) for row, size in enumerate(amounts) if decimal_of(float(size)) != size]
    return Problem(
        "sizes",
        np.repeat(np.array(amounts, float)[:, None], problem.shape[1], axis=1),
        long_costs={(row, c): size for row, size in long for c in range(problem.shape[1])},
    )


def _is_one_for_each(given: Any) -> bool:
    """True for a number, or for a list, Series or dict of them."""
    if isinstance(given, dict):
        given = list(given.values())
    if isinstance(given, list | tuple):
        return not any(isinstance(item, list | tuple | dict | np.ndarray) for item in given)
    return isinstance(given, int | float | Decimal) or getattr(given, "ndim", 2) < 2


def _amounts(entries: list[Entry], what: str, reading: Reading) -> list[Decimal]:
    for entry in entries:
        if ".." in (text := cell_text(entry.cell)) or interval_ends(text):
            raise InputError(f"{entry.place}: a {what} is one number, and has no minimum")
    cells = [CostRow([entry.cell for entry in entries], lambda index: entries[index].place)]
    own = Reading(reading.file, reading.name, ReadOptions(decimal=reading.options.decimal))
    values, long = read_costs(cells.copy, len(entries), own)
    reading.notes += own.notes
    for entry, value in zip(entries, values.tolist(), strict=True):
        if not 0 <= value < FORBIDDEN:
            fault = "is negative" if value < 0 else "is missing"
            raise InputError(
                f"{entry.place}: the {what} {cell_text(entry.cell)} {fault}".replace("  ", " ")
            )
    return [long.get(index) or decimal_of(value) for index, value in enumerate(values.tolist())]
