"""One answer to one problem, exact or from a GA: what `solve` returns and `egap solve` prints."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, NamedTuple

from egacli._errors import InputError, Notify
from egacli._exact import Optimum, find_optimum
from egacli._numbers import EXACT
from egacli._problems.limits import UNLIMITED
from egacli._problems.linear import Assignment, Problem
from egacli._versions.version import Version

Status = Literal["optimal", "feasible", "infeasible"]


class LabelledPair(NamedTuple):
    row: Hashable
    column: Hashable
    cost: Decimal  # of one use
    amount: int


class Load(NamedTuple):
    label: Hashable
    load: int
    least: int
    most: int | None


@dataclass(frozen=True)
class Answer:
    problem: Problem
    status: Status
    assignment: Assignment | None  # None if a GA ended on a forbidden pair
    optimum: Decimal | None  # None if the problem is infeasible
    reason: str | None = None  # why it is infeasible
    version: str | None = None
    alternatives: Sequence[Assignment] | None = None  # the best first, if they were asked for

    @property
    def total(self) -> Decimal | None:
        return self.assignment.total if self.assignment else None

    @property
    def gap(self) -> Decimal | None:
        if self.total is None or self.optimum is None:
            return None
        return EXACT.subtract(self.total, self.optimum).copy_abs()

    @property
    def worst(self) -> Decimal | None:
        """The cost of the worst pair."""
        costs = self.assignment.costs if self.assignment else ()
        return (min if self.problem.maximize else max)(costs, default=None)

    @property
    def choices(self) -> dict[int, int] | None:
        """For ranked choices, how many pairs have each rank."""
        if not self.problem.ranked or self.assignment is None:
            return None
        counts = Counter[int]()
        for rank, amount in zip(self.assignment.costs, self.assignment.amounts, strict=True):
            counts[int(rank)] += amount
        return {rank: counts[rank] for rank in range(1, max(counts, default=0) + 1)}


def labelled_pairs(problem: Problem, assignment: Assignment | None) -> list[LabelledPair]:
    if assignment is None:
        return []
    uses = zip(assignment.pairs, assignment.costs, assignment.amounts, strict=True)
    return [
        LabelledPair(problem.row_label(row), problem.column_label(column), cost, amount)
        for (row, column), cost, amount in uses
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


def loads(problem: Problem, assignment: Assignment | None, side: int = 1) -> list[Load]:
    """Of each column, or with side 0 of each row. Empty for a problem without limits."""
    if problem.limits is None or assignment is None:
        return []
    counts = Counter[int]()
    for pair, amount in zip(assignment.pairs, assignment.amounts, strict=True):
        counts[pair[side]] += amount
    label = problem.column_label if side else problem.row_label
    bounds = problem.limits.columns if side else problem.limits.rows
    return [
        Load(label(line), counts[line], least, None if most == UNLIMITED else most)
        for line, (least, most) in enumerate(zip(*(b.tolist() for b in bounds), strict=True))
    ]


def answer(
    problem: Problem, version: Version | None, seed: int, notify: Notify, best: int | None = None
) -> Answer:
    """The exact answer, and the `best` few if asked. With a version, the result of its run 1."""
    if best and version:
        raise InputError("--best is exact, and does not combine with --version")
    if best:
        from egacli._exact.alternatives import best_assignments, check_alternatives

        check_alternatives(problem, best)
    if version:
        from egacli._experiment.plan import check_suits

        check_suits(version, problem)
    optimum = find_optimum(problem)
    if optimum.conflict:
        partial = optimum.assignment
        return Answer(
            problem, "infeasible", partial, None, optimum.conflict, None, [] if best else None
        )
    exact = Answer(problem, "optimal", optimum.assignment, optimum.assignment.total)
    if best:
        return replace(exact, alternatives=best_assignments(problem, optimum.assignment, best))
    return _searched(exact, optimum, version, seed, notify) if version else exact


def _searched(
    exact: Answer, optimum: Optimum, version: Version, seed: int, notify: Notify
) -> Answer:
    problem = exact.problem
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
