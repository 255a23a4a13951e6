"""What `egap show` says about a problem or a version."""

import textwrap

from egacli._exact import find_optimum
from egacli._experiment.plan import describe_recipe
from egacli._experiment.versions import Version
from egacli._numbers import digits
from egacli._problem import Problem
from egacli._readers.files import describe
from egacli._report.escaping import printable
from egacli._report.render import Table, render

_MOST_ROWS, _MOST_COLUMNS = 30, 10


def problem_text(problem: Problem) -> str:
    rows, columns = range(problem.shape[0])[:_MOST_ROWS], range(problem.shape[1])[:_MOST_COLUMNS]

    def shown(row: int, column: int) -> str:
        cost = problem.cost(row, column)
        return digits(cost) if cost.is_finite() else "x"

    matrix = Table(
        ["", *(str(problem.column_label(column)) for column in columns)],
        [[problem.row_label(row), *(shown(row, column) for column in columns)] for row in rows],
    )
    optimum = find_optimum(problem)
    notes = [
        f"Infeasible: {optimum.conflict}."
        if optimum.conflict
        else f"Exact optimum: {digits(optimum.assignment.total)}"
    ]
    if (len(rows), len(columns)) != problem.shape:
        notes.insert(0, f"Only the top left {len(rows)} x {len(columns)} is shown.")
    if problem.provenance:
        notes.append(f"Provenance: {problem.provenance}")
    goal = "maximise" if problem.maximize else "minimise"
    head = printable(f"{problem.name}: {goal}, {describe(problem)}")
    foot = "".join(textwrap.fill(printable(line), 100) + "\n" for line in notes)
    return f"{head}\n\n{render(matrix, 'text')}\n{foot}"


def version_text(version: Version) -> str:
    recipes = {name: describe_recipe(version.recipe(name)) for name in version.by_problem}
    recipes["others" if recipes else "all"] = default = describe_recipe(version.recipe(None))
    keys = [key for key in default if key not in ("crossover", "mutation")]
    rows = [[name, *(settings[key] for key in keys)] for name, settings in recipes.items()]
    source = "egap's own, not from the paper" if version.is_gax else "from the paper"
    head = f"{version.name}: crossover {default['crossover']}, mutation {default['mutation']}"
    return f"{head} ({source})\n\n{render(Table(['Problem', *keys], rows), 'text')}"
