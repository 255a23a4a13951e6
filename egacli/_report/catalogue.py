"""What `egap show` says about a problem or a version."""

from egacli._errors import listing
from egacli._exact import find_optimum
from egacli._ga.algorithms import VERSIONS
from egacli._ga.recipe import ROLES
from egacli._numbers import digits
from egacli._problems.generalized import GeneralizedProblem
from egacli._problems.linear import Problem
from egacli._problems.two_objectives import TwoObjectiveProblem
from egacli._readers.files import describe
from egacli._report.escaping import paragraph, printable
from egacli._report.render import Table, render
from egacli._versions.configs import built_in_version
from egacli._versions.settings import setting_text
from egacli._versions.version import Version, describe_recipe

_MOST_ROWS, _MOST_COLUMNS = 30, 10


def problem_text(problem: Problem) -> str:
    rows, columns = range(problem.shape[0])[:_MOST_ROWS], range(problem.shape[1])[:_MOST_COLUMNS]

    def shown(table: Problem, row: int, column: int) -> str:
        cost = table.cost(row, column)
        ends = table.intervals.ends.get((row, column)) if table.intervals else None
        return "..".join(map(digits, ends or [cost])) if cost.is_finite() else "x"

    def matrix(table: Problem) -> str:
        headers = ["", *(str(problem.column_label(column)) for column in columns)]
        cells = [[problem.row_label(row), *(shown(table, row, c) for c in columns)] for row in rows]
        return render(Table(headers, cells), "text")

    matrices = matrix(problem)
    if isinstance(problem, GeneralizedProblem):
        matrices += f"\nSizes:\n\n{matrix(problem.sizes)}"
    if isinstance(problem, TwoObjectiveProblem) and not problem.intervals:
        second = problem.second
        matrices += f"\nAlso {'maximise' if second.maximize else 'minimise'}:\n\n{matrix(second)}"
    notes = _about_the_answer(problem)
    if (len(rows), len(columns)) != problem.shape:
        notes.insert(0, f"Only the top left {len(rows)} x {len(columns)} is shown.")
    if problem.limits:
        for side, bounds in (("row", problem.limits.rows), ("column", problem.limits.columns)):
            texts = list(map(bounds.text, range(len(bounds.most))))
            notes.append(
                f"Pairs for each {side}: {listing(texts[:1] if len(set(texts)) == 1 else texts)}"
            )
    if problem.provenance:
        notes.append(f"Provenance: {problem.provenance}")
    goal = "maximise" if problem.maximize else "minimise"
    head = printable(f"{problem.name}: {goal}, {describe(problem)}")
    foot = "".join(map(paragraph, notes))
    return f"{head}\n\n{matrices}\n{foot}"


def _about_the_answer(problem: Problem) -> list[str]:
    if isinstance(problem, GeneralizedProblem):
        return [f"Capacities: {listing(list(map(digits, problem.capacities)))}"]
    optimum = find_optimum(problem)
    if optimum.conflict:
        return [f"Infeasible: {optimum.conflict}."]
    if isinstance(problem, TwoObjectiveProblem):
        totals = optimum.assignment.total, find_optimum(problem.second).assignment.total
        return [f"The best totals, each on its own: {' and '.join(map(digits, totals))}"]
    return [f"Exact optimum: {digits(optimum.assignment.total)}"]


def version_text(version: Version) -> str:
    recipes = {name: describe_recipe(version.recipe(name)) for name in version.by_problem}
    recipes["others" if recipes else "linear" if version.by_kind else "all"] = default = (
        describe_recipe(version.recipe(None))
    )
    for kind, own in version.by_kind.items():
        recipes[kind] = default | {key: setting_text(value) for key, value in own.items()}
    keys = list(dict.fromkeys(key for own in recipes.values() for key in own if key not in ROLES))
    rows = [[name, *(own.get(key, "off") for key in keys)] for name, own in recipes.items()]
    head = f"{version.label}: crossover {default['crossover']}, mutation {default['mutation']}"
    is_built_in = version.name in VERSIONS and version == built_in_version(version.name)
    origin = version.algorithm.source if is_built_in else f"in {version.algorithm.title}"
    return f"{paragraph(f'{head} ({origin})')}\n{render(Table(['Problem', *keys], rows), 'text')}"
