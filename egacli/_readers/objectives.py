"""--also and --also-max, which give a problem a second objective."""

from dataclasses import replace

from egacli import _limits
from egacli._errors import InputError, counted
from egacli._problems.linear import Problem
from egacli._problems.sparse import FORBIDDEN
from egacli._problems.two_objectives import TwoObjectiveProblem
from egacli._readers.intervals import refuse_intervals
from egacli._readers.options import THIRD_OBJECTIVE, Reading, flag
from egacli._readers.second_table import ReadTable, aligned, second_table

_OPTIONS = ("also", "also_max")


def has_second_objective(reading: Reading) -> bool:
    return "also" in reading.tables or bool(_given(reading))


def with_second_objective(
    problem: Problem, reading: Reading, read: ReadTable
) -> TwoObjectiveProblem:
    reading.heed(*_OPTIONS)
    given = _given(reading)
    if given and problem.intervals:
        raise InputError(f"{reading.file}: interval costs do not combine with {flag(given[0])}")
    if len(given) + ("also" in reading.tables) > 1:
        raise InputError(f"{reading.file}: that makes three objectives, and {THIRD_OBJECTIVE}")
    for name in ("per_row", "per_column", "repeats", "fair", "sizes"):
        if getattr(reading.options, name) is not None or name in reading.tables:
            raise InputError(
                f"{flag(name)} does not combine with two objectives, which pair one row with one "
                "column"
            )
    if max(problem.shape) > _limits.TWO_OBJECTIVE_SIDE:
        raise InputError(
            f"{reading.file}: with two objectives, a {problem.shape[0]:,} x {problem.shape[1]:,} "
            f"problem is past the limit of {_limits.TWO_OBJECTIVE_SIDE:,} rows or columns"
        )
    second = _read(given[0], problem, reading, read) if given else reading.tables["also"]
    banned = [table.matrix == FORBIDDEN for table in (problem, second)]
    if lone := int((banned[0] != banned[1]).sum()):
        reading.facts.append(f"{counted(lone, 'pair')} forbidden by one table alone")
    problem, second = (table.without(banned[0] | banned[1]) for table in (problem, second))
    return TwoObjectiveProblem(**problem.fields(), second=second)


def _given(reading: Reading) -> list[str]:
    return [option for option in _OPTIONS if getattr(reading.options, option) is not None]


def _read(option: str, problem: Problem, reading: Reading, read: ReadTable) -> Problem:
    given, maximize = getattr(reading.options, option), option == "also_max"
    table = reading.tables.get("also column") or second_table(
        option, given, maximize, reading, read
    )
    if table is None:
        raise InputError(f"{flag(option)} {given}: no such file, sheet or range")
    refuse_intervals(table, "interval costs do not combine with a second objective")
    return replace(aligned(table, problem, reading), maximize=maximize)
