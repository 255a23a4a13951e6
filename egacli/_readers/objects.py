"""Lists, arrays and DataFrames."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from egacli import _limits
from egacli._errors import InputError, counted
from egacli._problems.linear import FORBIDDEN, Problem, row_blocks
from egacli._readers.bulk import CostRow
from egacli._readers.costs import Costs, check_shape, read_costs
from egacli._readers.matrix import dense_problem
from egacli._readers.options import Reading, ReadOptions


def read_object(costs: Any, maximize: bool) -> Problem:
    reading = Reading("costs", "costs", ReadOptions(maximize=maximize, decimal="point"))
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(costs, pandas.DataFrame):
        return _read_rows(costs, reading)
    # Columns of mixed types would meet as doubles, which would round large integers.
    alike = costs.dtypes.nunique() == 1
    problem = _read_rows(costs.to_numpy() if alike else costs.to_numpy(object), reading)
    return replace(problem, row_labels=costs.index.tolist(), column_labels=costs.columns.tolist())


def _read_rows(rows: Any, reading: Reading) -> Problem:
    if not _is_sequence(rows) or not len(rows) or not _is_sequence(rows[0]) or not len(rows[0]):
        raise InputError("costs: must be a list of rows, a 2-D array or a DataFrame, and not empty")
    width = len(rows[0])
    check_shape(len(rows), width, "costs")
    if isinstance(rows, np.ma.MaskedArray):
        rows = rows.tolist()  # masked cells become None
    if isinstance(rows, np.ndarray):
        rows = np.asarray(rows)
        if _holds_plain_doubles(rows):
            return dense_problem(Costs(rows.astype(float).ravel(), {}), width, reading)
    for number, row in enumerate(rows, 1):
        if not _is_sequence(row) or len(row) != width:
            raise InputError(f"costs, row {number}: must hold {counted(width, 'cost')}, like row 1")
    cost_rows = [CostRow(row, partial(_place, number)) for number, row in enumerate(rows, 1)]
    return dense_problem(read_costs(lambda: cost_rows, len(rows) * width, reading), width, reading)


def _place(row_number: int, column: int) -> str:
    return f"costs, row {row_number}, column {column + 1}"


def _is_sequence(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def _holds_plain_doubles(array: np.ndarray) -> bool:
    """True if no cell needs a look of its own: to be refused, or to keep its digits."""
    if array.ndim != 2 or not (array.dtype == float or array.dtype.kind in "iu"):
        return False
    largest = _limits.LARGEST_COST if array.dtype == float else 2.0**53 - 1
    for block in row_blocks(array):
        size = np.abs(block.astype(float))
        in_range = (size >= _limits.SMALLEST_COST) & (size <= largest)
        if not (in_range | (block == 0) | (block == FORBIDDEN)).all():
            return False
    return True
