"""`--range A3:D6`: only these cells. In a text file, the rows are its lines."""

import re
from dataclasses import replace
from typing import NamedTuple

from egacli._errors import InputError, quoted
from egacli._readers.grid import Grid, column_index
from egacli._readers.options import Reading

_CORNER = r"\$?([A-Za-z]{1,5})\$?(\d{1,9})?"


class Range(NamedTuple):
    rows: range  # by number
    columns: range


def chosen_range(reading: Reading) -> Range | None:
    reading.heed("range")
    if reading.options.range is None:
        return None
    found = re.fullmatch(f"{_CORNER}:{_CORNER}", reading.options.range.replace(" ", ""))
    if not found:
        raise InputError(
            f"--range must be two corners, such as A3:D6, not {quoted(reading.options.range)}"
        )
    left, right = sorted(map(column_index, found.group(1, 3)))
    top, bottom = sorted((int(found[2] or 1), int(found[4] or 10**9)))
    return Range(range(top, bottom + 1), range(left, right + 1))


def cropped(grid: Grid, cells: Range | None, reading: Reading) -> Grid:
    if cells is None:
        return grid
    reading.facts.append(f"cells {reading.options.range}")
    return replace(
        grid,
        records=[record for record in grid.records if record[0] in cells.rows],
        split=lambda record: grid.split(record)[: cells.columns.stop],
        margin=cells.columns.start,
    )
