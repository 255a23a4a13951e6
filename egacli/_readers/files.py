"""Work out a file's format, read it, and say how it was read."""

import re
from pathlib import Path

from egacli import _limits
from egacli._errors import Caution, InputError, counted
from egacli._problems.linear import Problem
from egacli._readers.grid import Grid, find_table
from egacli._readers.matrix import read_matrix
from egacli._readers.options import Reading, ReadOptions
from egacli._readers.orlib import read_if_orlib
from egacli._readers.pairs import as_pair_list, read_pairs
from egacli._readers.problem_yaml import read_problem_yaml
from egacli._readers.source import STANDARD_INPUT, check_size, open_bytes, read_lines
from egacli._readers.text import text_grid
from egacli._readers.workbook import workbook_grid
from egacli._readers.yaml_tree import parse_yaml

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_YAML_KEY = re.compile(r"""(?:\s*\{.*)?\s*["']?costs["']?\s*:\s*(?:$|[\[#&])""")


def read_file(path: str | Path, options: ReadOptions) -> tuple[Problem, list[str]]:
    """The problem, and an account of the reading: a summary, then a line for each guess."""
    if str(path) == STANDARD_INPUT:
        reading = Reading("standard input", "stdin", options)
    else:
        reading = Reading(str(path), Path(path).stem, options)
    problem = _read(path, reading)
    summary = f"Read {reading.file}: {describe(problem)} ({', '.join(reading.facts)})."
    return problem, [summary, *(Caution(note, reading.file) for note in reading.notes)]


def describe(problem: Problem) -> str:
    sides = {"row": problem.row_labels, "column": problem.column_labels}
    labelled = " and ".join(side for side, labels in sides.items() if labels is not None)
    return (
        f"{problem.shape[0]} x {problem.shape[1]}, {labelled or 'no'} labels, "
        f"{counted(problem.forbidden_count, 'forbidden cell')}"
    )


def _read(path: str | Path, reading: Reading) -> Problem:
    layout = reading.options.layout
    is_yaml = layout == "yaml" or (
        not layout and Path(path).suffix.lower() in (".yaml", ".yml", ".json")
    )
    limit = _limits.YAML_BYTES if is_yaml else _limits.TEXT_BYTES
    with open_bytes(path, reading.file, limit) as stream:
        signature = stream.read(4)
        stream.seek(0)
        if signature == _ZIP:
            return _read_table(workbook_grid(stream, reading), reading)
        if signature == _OLD_OFFICE:
            raise InputError(
                f"{reading.file}: is an old .xls workbook, or has a password. "
                "Save it as xlsx or CSV."
            )
        if reading.options.sheet is not None:
            raise InputError(f"{reading.file}: is not a workbook, so --sheet does not apply")
        lines = read_lines(stream, reading)
    if is_yaml or (not layout and _looks_like_yaml(lines)):
        check_size(sum(map(len, lines)), _limits.YAML_BYTES, reading.file)
        return read_problem_yaml(parse_yaml(lines, reading.file), reading)
    grid = text_grid(lines, reading)
    return read_if_orlib(grid, reading) or _read_table(grid, reading)


def _looks_like_yaml(lines: list[str]) -> bool:
    has_key = any(_YAML_KEY.match(line[:500]) for line in lines[:1000])
    # "costs:" alone may be the title of a table.
    return has_key and any("[" in line or "- -" in line for line in lines[:1000])


def _read_table(grid: Grid, reading: Reading) -> Problem:
    table, width = find_table(grid, reading)
    pair_list = as_pair_list(table, width, reading)
    if pair_list is not None:
        return read_pairs(pair_list, reading)
    return read_matrix(table, width, reading)
