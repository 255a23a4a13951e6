"""Lists, arrays, dicts and DataFrames: from Python, or from a JSON file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from egacli._errors import InputError, counted
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.cells import cell_text
from egacli._readers.costs import Costs, check_shape, plain_doubles, read_costs
from egacli._readers.frames import as_cell, frame_grid, rows_grid
from egacli._readers.layouts import read_grid
from egacli._readers.limits import names_a_heading
from egacli._readers.matrix import dense_problem
from egacli._readers.options import Reading
from egacli._readers.ranges import chosen_range, cropped
from egacli._readers.sparse import read_scipy


def problem_of_object(costs: Any, reading: Reading) -> Problem:
    options = reading.options = replace(reading.options, decimal=reading.options.decimal or "point")
    reading.heed("decimal")
    if hasattr(costs, "tocoo"):
        return read_scipy(costs, reading)
    if hasattr(costs, "columns") and (hasattr(costs, "iloc") or hasattr(costs, "iter_columns")):
        return read_grid(frame_grid(costs, reading), reading)
    if table := _as_table(costs, reading):
        rows, implied = table
        given = {key: value for key, value in implied.items() if getattr(options, key) is None}
        reading.options = replace(options, **given)
        reading.heed(*given)
        return read_grid(rows_grid(rows, reading, first_number=0), reading)

    if isinstance(costs, np.ma.MaskedArray):
        costs = costs.tolist()  # masked cells become None
    elif hasattr(costs, "__array__"):
        costs = np.asarray(costs)  # a row of an np.matrix is a matrix again
    if not _is_sequence(costs) or not len(costs) or not _is_sequence(costs[0]) or not len(costs[0]):
        raise InputError(
            f"{reading.file}: must be a list of rows, a 2-D array or a DataFrame, and not empty"
        )
    reading.facts.append("a list of rows")
    # Rows are bare costs, unless an option speaks of their layout.
    about_layout = options.layout, options.header, options.row_labels, options.range, options.ignore
    names_headings = any(map(names_a_heading, (options.per_row, options.per_column, options.sizes)))
    is_headed = names_headings and any(isinstance(cell, str) and len(cell) > 1 for cell in costs[0])
    if all(option is None for option in (*about_layout, options.totals)) and not is_headed:
        return bare_matrix(costs, reading)
    if not all(map(_is_sequence, costs)):
        raise InputError(f"{reading.file}: every row must be a list")
    if not any(isinstance(cell, str) for row in costs[:2] for cell in row) and not options.layout:
        sure = {key: bool(getattr(options, key)) for key in ("header", "row_labels")}
        reading.options = replace(options, **sure)  # type: ignore[arg-type]
    return read_grid(cropped(rows_grid(costs, reading), chosen_range(reading), reading), reading)


def bare_matrix(rows: Any, reading: Reading) -> Problem:
    width = len(rows[0])
    check_shape(len(rows), width, reading.file)
    is_array = isinstance(rows, np.ndarray) and not reading.options.score
    if is_array and (doubles := plain_doubles(rows)) is not None:
        return dense_problem(Costs(doubles.ravel(), {}), width, reading)
    for number, row in enumerate(rows, 1):
        if not _is_sequence(row) or len(row) != width:
            raise InputError(
                f"{reading.file}, row {number}: must hold {counted(width, 'cost')}, like row 1"
            )
    cost_rows = [
        CostRow(list(map(as_cell, row)), partial(_place, reading.file, number))
        for number, row in enumerate(rows, 1)
    ]
    return dense_problem(read_costs(lambda: cost_rows, len(rows) * width, reading), width, reading)


def _as_table(costs: Any, reading: Reading) -> tuple[list[list[Any]], dict[str, Any]] | None:
    """Dicts as rows under a header, with the options that their shape implies."""
    labelled = {"header": True, "row_labels": True}
    if isinstance(costs, Mapping) and costs:
        entries = list(costs.values())
        if {"columns", "data"} <= set(costs) <= {"columns", "index", "data"}:  # pandas' "split"
            labels = costs.get("index") or range(1, len(costs["data"]) + 1)
            rows = [[label, *row] for label, row in zip(labels, costs["data"], strict=False)]
            return [["", *costs["columns"]], *rows], labelled
        if all(isinstance(entry, Mapping) for entry in entries):
            columns = list(dict.fromkeys(key for entry in entries for key in entry))
            check_shape(len(entries), len(columns), reading.file)
            reading.facts.append("each outer key a row")
            rows = [[label, *map(entry.get, columns)] for label, entry in costs.items()]
            return [["", *columns], *rows], labelled
        if all(map(_is_sequence, entries)):
            if reading.options.layout != "choices":
                raise InputError(
                    f"{reading.file}: has a list for each key. If those are ranked choices, pass "
                    "--layout choices. Costs must be a list of rows, or have a key for each column."
                )
            return [["name"], *([label, *entry] for label, entry in costs.items())], labelled
    elif isinstance(costs, list) and costs and all(isinstance(entry, Mapping) for entry in costs):
        columns = list(dict.fromkeys(key for entry in costs for key in entry))
        rows = [list(map(entry.get, columns)) for entry in costs]
        return [list(map(cell_text, columns)), *rows], {"header": True}
    return None


def _place(file: str, row_number: int, column: int) -> str:
    return f"{file}, row {row_number}, column {column + 1}"


def _is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)
