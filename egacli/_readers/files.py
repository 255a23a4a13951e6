"""Work out a file's format, read it, and say how it was read."""

import re
from pathlib import Path
from typing import IO, Any

from egacli import _limits
from egacli._errors import Caution, InputError, counted
from egacli._problems.linear import Problem
from egacli._readers.benchmark_files import read_if_benchmark
from egacli._readers.grid import Grid
from egacli._readers.intervals import with_interval_rule
from egacli._readers.json_file import read_if_json
from egacli._readers.layouts import read_grid
from egacli._readers.limits import with_limits
from egacli._readers.objectives import has_second_objective, with_second_objective
from egacli._readers.objects import problem_of_object
from egacli._readers.options import Reading, ReadOptions
from egacli._readers.orlib import explain_missing_n, read_if_orlib
from egacli._readers.problem_yaml import read_problem_yaml
from egacli._readers.sizes import with_sizes
from egacli._readers.source import STANDARD_INPUT, check_size, open_bytes, read_lines, unpacked
from egacli._readers.sparse import MATRIX_MARKET, read_matrix_market
from egacli._readers.text import text_grid
from egacli._readers.yaml_tree import parse_yaml

_ZIP = b"PK\x03\x04"
_YAML_KEY = re.compile(r"""(?:\s*\{.*)?\s*["']?costs["']?\s*:\s*(?:$|[\[#&])""")
_OTHER_BINARIES = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or has a password",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy file",
    b"BZh9": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
}
_OTHER_TEXTS = {
    "AMPL or MathProg data": r"^\s*(param|set)\b.*:=",
    "an LP model": r"^\s*(?i:subject to)\s*$",
    "an MPS model": r"^ROWS\s*$",
    "a DIMACS graph": r"^p +(asn|min|max|sp) +\d+ +\d+",
    "a TSPLIB file": r"^(EDGE_WEIGHT|NODE_COORD)_SECTION",
    "HTML or XML": r"\A\s*<(?i:\?xml|!doctype|html|table)",
    "a program, or its data": r"^\s*\w+ *(=|<-) *(\[|\{|(np|numpy)\.\w+\(|matrix\()",
}
Account = list[str]  # of a reading: a summary, then a line for each guess


def read_file(
    path: str | Path, options: ReadOptions, folder: Path = Path()
) -> tuple[Problem, Account]:
    """Files that the options name are relative to `folder`."""
    reading = _reading(path, options, folder)
    return finished(_read(path, reading), reading)


def read_object(costs: Any, options: ReadOptions, folder: Path = Path()) -> tuple[Problem, Account]:
    reading = Reading("costs", "costs", options, folder)
    return finished(problem_of_object(costs, reading), reading)


def finished(problem: Problem, reading: Reading) -> tuple[Problem, Account]:
    def other_grid(path: Path) -> Grid:
        grid, notes = open_grid(path)
        reading.notes += [f"{path}: {note}" for note in notes]
        return grid

    def read_table(given: Any, options: ReadOptions, name: str) -> tuple[Problem, Reading]:
        if isinstance(given, Path):
            other = _reading(given, options, reading.folder)
            return _read(given, other), other
        other = Reading(name, name, options, reading.folder)
        return problem_of_object(given, other), other

    problem = with_interval_rule(problem, reading)
    if has_second_objective(reading):
        problem = with_second_objective(problem, reading, read_table)
    elif reading.options.sizes is not None or "sizes" in reading.tables:
        problem = with_sizes(problem, reading, other_grid, read_table)
    else:
        problem = with_limits(problem, reading, other_grid)
    reading.check_all_heeded()
    summary = f"Read {reading.file}: {describe(problem)} ({', '.join(reading.facts)})."
    return problem, [
        summary,
        *(Caution(note, reading.file) for note in dict.fromkeys(reading.notes)),
    ]


def open_grid(path: Path) -> tuple[Grid, list[str]]:
    """The cells of a small side file, and the notes on reading it."""
    reading = _reading(path, ReadOptions(), Path())
    content = _content(path, reading, _limits.TEXT_BYTES)
    return content if isinstance(content, Grid) else text_grid(content, reading), reading.notes


def describe(problem: Problem) -> str:
    sides = {"row": problem.row_labels, "column": problem.column_labels}
    labelled = " and ".join(side for side, labels in sides.items() if labels is not None)
    return (
        f"{problem.shape[0]} x {problem.shape[1]}, {labelled or 'no'} labels, "
        f"{counted(problem.forbidden_count, 'forbidden cell')}"
    )


def _reading(path: str | Path, options: ReadOptions, folder: Path) -> Reading:
    if str(path) == STANDARD_INPUT:
        return Reading("standard input", "stdin", options, folder)
    return Reading(str(path), _unpacked_name(path).stem, options, folder, path=Path(path))


def _unpacked_name(path: str | Path) -> Path:
    return Path(re.sub(r"(?i)(?<=\w)\.gz$", "", str(path)))


def _content(path: str | Path, reading: Reading, limit: int) -> Grid | list[str]:
    """A workbook's sheet, or a text's lines."""
    with (
        open_bytes(path, reading.file, limit) as packed,
        unpacked(packed, reading, limit) as stream,
    ):
        return _decoded(stream, reading)


def _decoded(stream: IO[bytes], reading: Reading) -> Grid | list[str]:
    signature = stream.read(8)
    stream.seek(0)
    if signature.startswith(_ZIP):
        from egacli._readers.workbook import workbook_grid

        return workbook_grid(stream, reading)
    for start, what in _OTHER_BINARIES.items():
        if signature.startswith(start):
            raise InputError(
                f"{reading.file}: is {what}, which egap does not read. Save it as xlsx or CSV."
            )
    if reading.options.sheet is not None:
        raise InputError(f"{reading.file}: is not a workbook, so --sheet does not apply")
    reading.heed("encoding")
    return read_lines(stream, reading)


def _read(path: str | Path, reading: Reading) -> Problem:
    layout, suffix = reading.options.layout, _unpacked_name(path).suffix.lower()
    is_yaml = layout == "yaml" or (not layout and suffix in (".yaml", ".yml", ".json"))
    limit = (
        _limits.JSON_BYTES
        if suffix == ".json"
        else _limits.YAML_BYTES
        if is_yaml
        else _limits.TEXT_BYTES
    )
    lines = _content(path, reading, limit)
    if isinstance(lines, Grid):
        return read_grid(lines, reading)
    start = next(filter(None, map(str.strip, lines[:100])), "")
    if (
        (start.lower().startswith(MATRIX_MARKET) or suffix == ".mtx")
        and start[:1] == "%"
        and not layout
    ):
        return read_matrix_market(lines, reading)
    if suffix not in (".yaml", ".yml") and re.match(r'\[\s*($|[\[{])|\{\s*($|")', start):
        check_size(sum(map(len, lines)), _limits.JSON_BYTES, reading.file)
        if problem := read_if_json("\n".join(lines), reading):
            return problem
    if is_yaml or (not layout and _looks_like_yaml(lines)):
        check_size(sum(map(len, lines)), _limits.YAML_BYTES, reading.file)
        return read_problem_yaml(parse_yaml(lines, reading.file), reading)
    head = "\n".join(line[:200] for line in lines[:200])
    for what, sign in _OTHER_TEXTS.items() if not (layout or reading.options.range) else ():
        if re.search(sign, head, re.MULTILINE):
            raise InputError(
                f"{reading.file}: looks like {what}, a format that egap does not read. Save the "
                "costs as CSV, with a row for each job and a column for each machine."
            )
    grid = text_grid(lines, reading)
    if problem := read_if_benchmark(grid, reading):
        return problem
    try:
        return read_if_orlib(grid, reading) or read_grid(grid, reading)
    except InputError as error:
        raise explain_missing_n(grid, reading) or error from None


def _looks_like_yaml(lines: list[str]) -> bool:
    has_key = any(_YAML_KEY.match(line[:500]) for line in lines[:1000])
    # "costs:" alone may be the title of a table.
    return has_key and any("[" in line or "- -" in line for line in lines[:1000])
