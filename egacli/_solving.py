"""One answer to one problem, exact or from a GA: what `solve` returns and `egap solve` prints."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, NamedTuple

from egacli._errors import Notify
from egacli._exact import find_optimum
from egacli._numbers import EXACT
from egacli._problems.linear import Assignment, Problem
from egacli._versions.version import Version

Status = Literal["optimal", "feasible", "infeasible"]


class LabelledPair(NamedTuple):
    row: Hashable
    column: Hashable
    cost: Decimal


@dataclass(frozen=True)
class Answer:
    problem: Problem
    status: Status
    assignment: Assignment | None  # None if a GA ended on a forbidden pair
    optimum: Decimal | None  # None if the problem is infeasible
    reason: str | None = None  # why it is infeasible
    version: str | None = None

    @property
    def total(self) -> Decimal | None:
        return self.assignment.total if self.assignment else None

    @property
    def gap(self) -> Decimal | None:
        if self.total is None or self.optimum is None:
            return None
        return EXACT.subtract(self.total, self.optimum).copy_abs()

    @property
    def pairs(self) -> list[LabelledPair]:
        return labelled_pairs(self.problem, self.assignment)

    @property
    def unassigned(self) -> tuple[list[Hashable], list[Hashable]]:
        return unassigned(self.problem, self.assignment)


def labelled_pairs(problem: Problem, assignment: Assignment | None) -> list[LabelledPair]:
    return [
        LabelledPair(
            problem.row_label(row), problem.column_label(column), problem.cost(row, column)
        )
        for row, column in (assignment.pairs if assignment else ())
    ]


def unassigned(
    problem: Problem, assignment: Assignment | None
) -> tuple[list[Hashable], list[Hashable]]:
    """The labels of the rows, and of the columns, that are in no pair."""
    pairs = assignment.pairs if assignment else ()
    rows, columns = {row for row, _ in pairs}, {column for _, column in pairs}
    return (
        [problem.row_label(i) for i in range(problem.shape[0]) if i not in rows],
        [problem.column_label(i) for i in range(problem.shape[1]) if i not in columns],
    )


def answer(problem: Problem, version: Version | None, seed: int, notify: Notify) -> Answer:
    """The exact answer, or with a version, the result of its run 1."""
    if version:
        from egacli._experiment.plan import check_size

        check_size(version, problem)
    optimum = find_optimum(problem)
    if optimum.conflict:
        return Answer(problem, "infeasible", optimum.assignment, None, optimum.conflict)
    exact = Answer(problem, "optimal", optimum.assignment, optimum.assignment.total)
    if version is None:
        return exact

    # These load numba, which the exact answer does without.
    from egacli._experiment.batch import assignment_of
    from egacli._experiment.plan import make_cell, with_tracked_operators
    from egacli._experiment.runner import prepare, run_cell

    [version] = with_tracked_operators([version])
    cell = make_cell(version, problem, problem.name, optimum, seed)
    prepare([cell], notify)
    [[run]] = run_cell(cell, runs=1, jobs=1)
    found = assignment_of(run, problem, cell.task.recipe)
    result = replace(exact, assignment=found, version=version.label)
    if found is None:
        reason = (
            f"{version.label} found no assignment without a forbidden pair. The problem has one, "
            "which the exact solver finds"
        )
        return replace(result, status="infeasible", reason=reason)
    return result if found.total == exact.total else replace(result, status="feasible")
