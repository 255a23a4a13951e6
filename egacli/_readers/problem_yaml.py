"""The project's own problem files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from egacli._errors import counted
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.costs import read_costs
from egacli._readers.matrix import dense_problem
from egacli._readers.objects import problem_of_object
from egacli._readers.options import STRUCTURED, SWITCHES, TABLES, Reading, checked_option, flag
from egacli._readers.yaml_tree import Node, Opaque

_OPTION_KEYS = ("per_row", "per_column", "repeats", "fair", "interval", *TABLES)
_KEYS = ("name", "objective", "costs", "rows", "columns", "provenance", "restored", *_OPTION_KEYS)
_OBJECTIVES = ("min", "max", "minimize", "maximize", "minimise", "maximise")


def read_problem_yaml(root: Node, reading: Reading) -> Problem:
    reading.facts[:] = reading.facts or ["problem YAML"]
    if reading.options.layout == "yaml":
        reading.heed("layout")
    is_bare = isinstance(root.value, list) and all(isinstance(r.value, list) for r in root.value)
    fields = {"costs": root} if is_bare else root.mapping(_KEYS, required=["costs"])
    if "objective" in fields:
        stated = fields["objective"].choice(_OBJECTIVES)[:3]
        if reading.options.maximize is None:
            reading.options = replace(reading.options, maximize=stated == "max")
        elif reading.options.maximize != (stated == "max"):
            reading.notes.append(f"The file's objective, {stated}, was overridden.")

    for key in _OPTION_KEYS:
        if key in fields and getattr(reading.options, key) is not None:
            reading.notes.append(f"The file's {key} was overridden by {flag(key)}.")
        elif key in fields:
            value = option_of(key, fields[key])
            if isinstance(value, str) and (beside := Path(reading.file).parent / value).is_file():
                value = beside.absolute()
            reading.options = replace(reading.options, **{key: value})

    problem = _matrix(fields["costs"], reading)
    height, width = problem.shape
    return replace(
        problem,
        name=fields["name"].text() if "name" in fields else reading.name,
        row_labels=_labels(fields.get("rows"), height) or problem.row_labels,
        column_labels=_labels(fields.get("columns"), width) or problem.column_labels,
        provenance=fields["provenance"].text() if "provenance" in fields else "",
        restored="restored" in fields and fields["restored"].flag(),
    )


def option_of(key: str, node: Node) -> Any:
    """A reading option, as YAML gives it."""

    def plain(node: Node) -> Any:
        if isinstance(node.value, dict):
            return {name: plain(item) for name, item in node.value.items()}
        if isinstance(node.value, Opaque):
            return node.value.content
        return (
            list(map(plain, node.value))
            if isinstance(node.value, list)
            else node.value and node.text()
        )

    is_single = key not in ("ignore", "score", *STRUCTURED)
    value = node.flag() if key in SWITCHES else node.text() if is_single else plain(node)
    with node.blamed():
        return checked_option(key, value)


def _matrix(node: Node, reading: Reading) -> Problem:
    if isinstance(node.value, Opaque):
        return problem_of_object(node.value.content, reading)
    rows = node.items()
    width = len(rows[0].items())
    cost_rows = [_cost_row(row, number, width) for number, row in enumerate(rows, 1)]
    return dense_problem(read_costs(lambda: cost_rows, len(rows) * width, reading), width, reading)


def _cost_row(row: Node, number: int, width: int) -> CostRow:
    if not isinstance(row.value, list):
        raise row.error(f"row {number} of costs must be a list, such as [4, 2, x]")
    cells = row.value
    if len(cells) != width:
        raise row.error(f"row {number} has {counted(len(cells), 'cost')} where row 1 has {width}")
    return CostRow(
        list(map(_cell, cells)),
        lambda index: f"{cells[index].place}, row {number}, column {index + 1}",
    )


def _cell(node: Node) -> str:
    if isinstance(node.value, list) and len(node.value) == 2:
        return "..".join(end.text() for end in node.value)
    return node.text() if node.value not in (None, "") else ""


def _labels(node: Node | None, count: int) -> list[str] | None:
    if node is None:
        return None
    labels = [item.text() for item in node.items()]
    if len(labels) != count:
        raise node.error(f"{node.key} has {counted(len(labels), 'label')}, but costs has {count}")
    return labels
