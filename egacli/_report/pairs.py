"""An assignment's pairs as text."""

from egacli._errors import listing
from egacli._problems.linear import Assignment, Problem
from egacli._report.escaping import printable
from egacli._report.render import Table, render
from egacli._solving.answer import unassigned

MOST_LISTED = 50


def pairs_text(table: Table, total: str, problem: Problem, assignment: Assignment) -> str:
    """The table with an arrow in each pair, the line of its total, and what is unassigned."""
    rows = [[row, "->", *rest] for row, *rest in table.rows]
    lines = [render(Table([table.headers[0], "", *table.headers[1:]], rows, 3), "text"), total]
    for side, left in zip(("jobs", "machines"), unassigned(problem, assignment), strict=True):
        if left:
            lines.append(printable(f"Unassigned {side}: {listing(left, MOST_LISTED)}"))
    return "\n".join(lines) + "\n"
