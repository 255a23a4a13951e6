"""The project's own problem files."""

from dataclasses import replace

from egacli._errors import counted
from egacli._problems.linear import Problem
from egacli._readers.bulk import CostRow
from egacli._readers.costs import read_costs
from egacli._readers.matrix import dense_problem
from egacli._readers.options import Reading
from egacli._readers.yaml_tree import Node

_KEYS = ("name", "objective", "costs", "rows", "columns", "provenance", "restored")
_OBJECTIVES = ("min", "max", "minimize", "maximize", "minimise", "maximise")


def read_problem_yaml(root: Node, reading: Reading) -> Problem:
    fields = root.mapping(_KEYS, required=["costs"])
    reading.facts.append("problem YAML")
    if "objective" in fields:
        stated = fields["objective"].choice(_OBJECTIVES)[:3]
        if reading.options.maximize is None:
            reading.options = replace(reading.options, maximize=stated == "max")
        elif reading.options.maximize != (stated == "max"):
            reading.notes.append(f"The file's objective, {stated}, was overridden.")

    rows = fields["costs"].items()
    width = len(rows[0].items())
    cost_rows = [_cost_row(row, number, width) for number, row in enumerate(rows, 1)]
    costs = read_costs(lambda: cost_rows, len(rows) * width, reading)
    return replace(
        dense_problem(costs, width, reading),
        name=fields["name"].text() if "name" in fields else reading.name,
        row_labels=_labels(fields.get("rows"), len(rows)),
        column_labels=_labels(fields.get("columns"), width),
        provenance=fields["provenance"].text() if "provenance" in fields else "",
        restored="restored" in fields and fields["restored"].flag(),
    )


def _cost_row(row: Node, number: int, width: int) -> CostRow:
    if not isinstance(row.value, list):
        raise row.error(f"row {number} of costs must be a list, such as [4, 2, x]")
    cells = row.value
    if len(cells) != width:
        raise row.error(f"row {number} has {counted(len(cells), 'cost')} where row 1 has {width}")
    return CostRow(
        [cell.text() if cell.value not in (None, "") else "" for cell in cells],
        lambda index: f"{cells[index].place}, row {number}, column {index + 1}",
    )


def _labels(node: Node | None, count: int) -> list[str] | None:
    if node is None:
        return None
    labels = [item.text() for item in node.items()]
    if len(labels) != count:
        raise node.error(f"{node.key} has {counted(len(labels), 'label')}, but costs has {count}")
    return labels
