"""An assignment for people and for programs."""

from typing import Any

from egacli._errors import listing
from egacli._numbers import digits
from egacli._problems.linear import Assignment, Problem
from egacli._report.escaping import printable, to_json
from egacli._report.measures import significant
from egacli._report.render import Table, csv_text, render
from egacli._solving import Answer, labelled_pairs, unassigned

_MOST_UNASSIGNED = 50


def assignment_text(problem: Problem, assignment: Assignment) -> str:
    rows = [[row, "->", to, digits(cost)] for row, to, cost in labelled_pairs(problem, assignment)]
    lines = [render(Table(["Job", "", "Machine", "Cost"], rows, label_columns=3), "text")]
    lines.append(f"Total: {digits(assignment.total)}")
    for side, left in zip(("jobs", "machines"), unassigned(problem, assignment), strict=True):
        if left:
            lines.append(printable(f"Unassigned {side}: {listing(left, _MOST_UNASSIGNED)}"))
    return "\n".join(lines) + "\n"


def assignment_fields(problem: Problem, assignment: Assignment | None) -> dict[str, Any]:
    rows, columns = unassigned(problem, assignment)
    return {
        "pairs": [pair._asdict() for pair in labelled_pairs(problem, assignment)],
        "unassigned_rows": rows,
        "unassigned_columns": columns,
    }


def render_answer(answer: Answer, form: str) -> str:
    return {"text": _text, "json": _json, "csv": _csv}[form](answer)


def _text(answer: Answer) -> str:
    goal = "greatest" if answer.problem.maximize else "least"
    if answer.assignment is None:
        return printable(f"No solution: {answer.reason}.") + "\n"
    if answer.optimum is None:
        head = f"Infeasible: {answer.reason}. The best partial assignment:"
    elif answer.version is None:
        head = f"Optimal: the {goal} total, solved exactly."
    elif not answer.gap:
        head = f"Optimal: {answer.version} reached the {goal} total (gap 0)."
    else:
        percent = _gap_percent(answer)
        head = (
            f"Feasible: {answer.version} missed the optimum, {digits(answer.optimum)}, by a gap of "
            f"{digits(answer.gap)}{f' ({significant(percent)}%)' if percent else ''}."
        )
    return f"{printable(head)}\n\n{assignment_text(answer.problem, answer.assignment)}"


def _gap_percent(answer: Answer) -> float | None:
    if answer.gap is None or not answer.optimum:
        return None
    return min(float(100 * answer.gap / abs(answer.optimum)), 1e308)


def _json(answer: Answer) -> str:
    fields = {
        "status": answer.status,
        "objective": answer.problem.objective,
        "total": answer.total,
        "optimum": answer.optimum,
        "gap": answer.gap,
        "gap_percent": _gap_percent(answer),
        "version": answer.version,
        "reason": answer.reason,
    }
    return to_json(fields | assignment_fields(answer.problem, answer.assignment)) + "\n"


def _csv(answer: Answer) -> str:
    """The total and status repeat on every line, so that the cost column adds up to the total."""
    rows, columns = answer.unassigned
    lines: list[list[object]] = [[row, to, digits(cost)] for row, to, cost in answer.pairs]
    lines += [[row, "", ""] for row in rows] + [["", column, ""] for column in columns]
    shared = ["" if answer.total is None else digits(answer.total), answer.status]
    header = ["row", "column", "cost", "total", "status"]
    return csv_text([header, *([*line, *shared] for line in lines)])
