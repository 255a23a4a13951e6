"""A second matrix for the same rows and columns: found, read, and matched to the first by label."""

import os
import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from egacli._errors import InputError, listing
from egacli._problems.linear import Problem
from egacli._readers.cells import cell_text, spelling
from egacli._readers.options import Reading, ReadOptions, flag

# Reads a path or an object as a bare matrix. Gives that, and its reading.
ReadTable = Callable[[Any, ReadOptions, str], tuple[Problem, Reading]]
_RANGE = r"\$?[A-Za-z]{1,3}\$?\d+:\$?[A-Za-z]{1,3}\$?\d+"


def second_table(
    option: str, given: Any, maximize: bool, reading: Reading, read: ReadTable
) -> Problem | None:
    """From an object, a file, `FILE:SHEET`, or a sheet or range of the first file. None if the
    text is none of those. It is written as the first one is."""
    first = reading.options
    options = ReadOptions(maximize=maximize, score=first.score if option != "sizes" else None)
    if isinstance(given, str | os.PathLike):
        if not (found := _locate(os.fspath(given), reading)):
            return None
        given, sheet, cells = found
        options = replace(
            options,
            sheet=sheet,
            range=cells,
            decimal=first.decimal,
            encoding=first.encoding,
            header=first.header,
            row_labels=first.row_labels,
            totals="keep" if first.totals == "keep" else None,
        )
    if isinstance(first.per_column, str):  # a row of capacities may stand under either table
        options = replace(options, per_column=first.per_column)
    table, own = read(given, options, option)
    reading.notes += [f"{own.file}: {note}" for note in own.notes if "--score" not in note]
    if own.tables:
        raise InputError(f"{own.file}: holds a whole problem, and {flag(option)} takes one table")
    what = "sizes" if option == "sizes" else "a second objective"
    reading.facts.append(what + f" from {own.file}" * (own.file != option))
    if "per_column" in own.beside and "per_column" not in reading.beside and table.column_labels:
        by_label = dict(zip(table.column_labels, own.beside["per_column"], strict=True))
        reading.options = replace(reading.options, per_column=by_label)
    return replace(table, name=own.file)


def _locate(text: str, reading: Reading) -> tuple[Path, str | None, str | None] | None:
    if (reading.folder / text).exists():
        return reading.folder / text, None, None
    place, cells = text, None
    if found := re.fullmatch(rf"(?:(.+)[!:])?({_RANGE})", text):
        place, cells = (found[1] or "").strip("'"), found[2]
    if place and (reading.folder / place).is_file():
        return reading.folder / place, None, cells
    if (found := re.fullmatch(r"(.+)[:!#]([^:!#]+)", place)) and (
        reading.folder / found[1]
    ).is_file():
        return reading.folder / found[1], found[2], cells
    sheets = [fact.removeprefix("sheet ") for fact in reading.facts if fact.startswith("sheet ")]
    is_sheet = bool(sheets and place) and not re.search(r"\.(csv|txt|xlsx|ods|json|ya?ml)$", place)
    if reading.path and (is_sheet or (cells and not place)):
        return reading.path, place or next(iter(sheets), None), cells
    return None


def aligned(table: Problem, problem: Problem, reading: Reading) -> Problem:
    """`table` with its rows and columns in the order of `problem`'s."""
    if _is_turned(table, problem):
        reading.notes.append(f"{table.name} has the rows as columns, and was turned to match.")
        table = table.transposed()
    rows = _order("row", table.row_labels, problem.row_labels, table, problem, reading)
    columns = _order("column", table.column_labels, problem.column_labels, table, problem, reading)
    new_row, new_column = np.argsort(rows).tolist(), np.argsort(columns).tolist()
    return replace(
        table,
        costs=table.matrix[np.ix_(rows, columns)],
        long_costs={(new_row[r], new_column[c]): cost for (r, c), cost in table.long_costs.items()},
        row_labels=problem.row_labels,
        column_labels=problem.column_labels,
    )


def _is_turned(table: Problem, problem: Problem) -> bool:
    sides = table.row_labels, table.column_labels, problem.row_labels, problem.column_labels
    if any(labels is None for labels in sides):
        return False
    rows, columns, first_rows, first_columns = (
        set(map(spelling, labels or ())) for labels in sides
    )
    return rows != first_rows and (rows, columns) == (first_columns, first_rows)


def _order(
    line: str,
    labels: Sequence[Hashable] | None,
    wanted: Sequence[Hashable] | None,
    table: Problem,
    problem: Problem,
    reading: Reading,
) -> np.ndarray:
    side = int(line == "column")
    if labels is None or wanted is None:
        if table.shape[side] != problem.shape[side]:
            raise InputError(
                f"{table.name}: is {table.shape[0]} x {table.shape[1]}, but {reading.file} is "
                f"{problem.shape[0]} x {problem.shape[1]}"
            )
        if labels is not wanted and list(labels or wanted or ()) != list(range(table.shape[side])):
            reading.notes.append(f"Only one table has {line} labels, so {line}s go by position.")
        return np.arange(problem.shape[side])
    if list(map(cell_text, labels)) == list(map(cell_text, wanted)):
        return np.arange(len(wanted))
    key = spelling if len(set(map(spelling, wanted))) == len(wanted) else cell_text
    place = {key(label): index for index, label in enumerate(labels)}
    known = set(map(key, wanted))
    missing = [label for label in wanted if key(label) not in place]
    extra = [label for label in labels if key(label) not in known]
    if missing or extra:
        faults = [f"lacks the {line} {listing(missing, most=5)}"] * bool(missing)
        faults += [f"has the {line} {listing(extra, most=5)}, which {reading.file} lacks"] * bool(
            extra
        )
        raise InputError(f"{table.name}: {', and '.join(faults)}")
    if len(place) < len(labels) or len(known) < len(wanted):
        raise InputError(
            f"{table.name}: {line} labels repeat, so they cannot be matched with {reading.file}'s. "
            "Make them distinct, or put both tables in one order."
        )
    return np.array([place[key(label)] for label in wanted])
