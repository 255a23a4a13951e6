"""A front for people and for programs."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from egacli._errors import counted
from egacli._numbers import digits
from egacli._problems.two_objectives import Point, TwoObjectiveProblem
from egacli._report.escaping import paragraph, to_json
from egacli._report.pairs import pairs_text
from egacli._report.render import Table, csv_text, render
from egacli._solving.answer import Answer, Front

_MOST_SHOWN, _SAMPLE = 20, 12


def titles(problem: TwoObjectiveProblem) -> tuple[str, str]:
    """What to call each total."""
    if problem.intervals:
        return "Low end", "High end"
    goals = ["max" if up else "min" for up in problem.directions]
    return f"First ({goals[0]})", f"Second ({goals[1]})"


def headline(answer: Answer, front: Front) -> str:
    if not front.points:
        return f"{'No solution' if answer.version else 'Infeasible'}: {answer.reason}."
    points = counted(len(front.points), "point")
    by = f" by {answer.version}" if answer.version else ""
    if front.complete:
        return f"Complete: the whole front of {points} was found{by}, with a proof."
    return (
        f"Not proven complete: {front.doubt}. Of all that was found{by}, {points} cannot be "
        "beaten in both totals. Others may be missing, or better."
    )


def front_table(problem: TwoObjectiveProblem, points: Sequence[Point]) -> str:
    """Evenly spaced points, from one end to the other."""
    count = len(points) if len(points) <= _MOST_SHOWN else _SAMPLE
    places = np.linspace(0, len(points) - 1, count).round().astype(int).tolist()
    ends = {0: "best first total", len(points) - 1: "best second total"} if places[-1] else {}
    rows = [[ends.get(place, ""), place + 1, *points[place].totals] for place in places]
    table = render(Table(["", "Point", *titles(problem)], rows), "text")
    return table + f"{len(places)} of {len(points):,} are shown.\n" * (len(places) < len(points))


def text(answer: Answer, problem: TwoObjectiveProblem, front: Front) -> str:
    blocks = [paragraph(headline(answer, front))]
    if not front.points:
        return blocks[0]
    if front.picked is None and len(front.points) > 1:
        middle = digits(front.points[len(front.points) // 2].totals[1])
        advice = (
            f"To see a point's pairs, give its second total, as in --also-limit {middle}. "
            "--format csv or json holds every point, and --plot draws them."
        )
        refusal = f"No pick: {answer.reason}." if answer.reason else ""
        return "\n".join(
            [*blocks, front_table(problem, front.points), paragraph(refusal or advice)]
        )
    if answer.assignment is None:
        return "\n".join([*blocks, paragraph(f"No pick: {answer.reason}.")])
    if front.picked is not None:
        blocks.append(f"Point {front.picked + 1} has the best first total within the limit:\n")
    point = front.points[front.picked or 0]
    table = Table(["Job", "Machine", *titles(problem)], pairs_of(problem, point))
    totals = f"Totals: {digits(point.totals[0])} and {digits(point.totals[1])}"
    return "\n".join([*blocks, pairs_text(table, totals, problem, answer.assignment)])


def pairs_of(problem: TwoObjectiveProblem, point: Point) -> list[tuple[Any, ...]]:
    """In row order: each pair's labels, and its two costs."""
    order = np.argsort(point.rows)
    rows, columns = point.rows[order], point.columns[order]
    labels = map(problem.row_label, rows.tolist()), map(problem.column_label, columns.tolist())
    costs = (table.exact_costs(rows, columns) for table in (problem, problem.second))
    return list(zip(*labels, *costs, strict=True))


def _pair_texts(
    problem: TwoObjectiveProblem, front: Front, text_of: Callable[..., str]
) -> Iterator[tuple[Point, list[str]]]:
    """A pair's text is made once, as a front may repeat it thousands of times."""

    @cache
    def text(row: int, column: int) -> str:
        costs = problem.cost(row, column), problem.second.cost(row, column)
        return text_of(problem.row_label(row), problem.column_label(column), *costs)

    for point in front.points:
        order = np.argsort(point.rows)
        yield point, list(map(text, point.rows[order].tolist(), point.columns[order].tolist()))


def json_text(fields: dict[str, Any], problem: TwoObjectiveProblem, front: Front) -> str:
    def pair_text(*pair: object) -> str:
        row, column, first, second = map(to_json, pair)
        return (
            f'{{"row": {row}, "column": {column}, "cost": {first}, "costs": [{first}, {second}]}}'
        )

    points = (
        f'\n    {{"totals": {to_json(list(point.totals), " ")}, "pairs": [{", ".join(pairs)}]}}'
        for point, pairs in _pair_texts(problem, front, pair_text)
    )
    head = fields | {
        "objectives": [problem.objective, problem.second.objective],
        "totals": list(front.points[front.picked or 0].totals)
        if front.points and fields["pairs"]
        else None,
        "complete": front.complete,
        "why_incomplete": front.doubt or None,
    }
    return f'{to_json(head).removesuffix("}").rstrip()},\n  "front": [{",".join(points)}\n  ]\n}}\n'


def csv(problem: TwoObjectiveProblem, front: Front) -> str:
    header = ["point", "row", "column", "cost", "second_cost", "total", "second_total", "complete"]
    is_picked = front.picked is not None
    parts = [csv_text([header + ["picked"] * is_picked])]
    texts = _pair_texts(problem, front, lambda *pair: csv_text([pair]).rstrip("\n"))
    for place, (point, pairs) in enumerate(texts):
        end = csv_text([[*point.totals, front.complete, *[place == front.picked] * is_picked]])
        parts.append("".join(f"{place + 1},{pair},{end}" for pair in pairs))
    return "".join(parts)


def sheets(answer: Answer, problem: TwoObjectiveProblem, front: Front) -> dict[str, Table]:
    numbered = list(enumerate(front.points, 1))
    pairs = [[number, *pair] for number, point in numbered for pair in pairs_of(problem, point)]
    summary: list[list[object]] = [["Status", answer.status], ["Result", headline(answer, front)]]
    summary += [["Picked point", front.picked + 1]] if front.picked is not None else []
    return {
        "Front": Table(["Point", *titles(problem)], [[n, *point.totals] for n, point in numbered]),
        "Pairs": Table(["Point", "Job", "Machine", *titles(problem)], pairs, 3),
        "Summary": Table(["", ""], summary),
    }


def plot(problem: TwoObjectiveProblem, front: Front, form: str) -> bytes:
    from egacli._report import figures

    totals = np.array([point.totals for point in front.points], float).reshape(-1, 2)
    first, second = titles(problem)
    if problem.second.name != problem.name:
        first, second = f"{first}: {problem.name}", f"{second}: {Path(problem.second.name).stem}"
    title = f"{counted(len(totals), 'point')}, {'' if front.complete else 'not '}proven complete"
    with figures.house_style():
        return figures.front_plot(totals, (first, second), title, front.picked, form)
