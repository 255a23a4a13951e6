"""--interval: what becomes of cells such as 3..5."""

from dataclasses import replace

from egacli._errors import InputError, counted
from egacli._problems.intervals import reduced, with_costs
from egacli._problems.linear import Intervals, Problem
from egacli._readers.cells import Interval
from egacli._readers.options import Reading


def with_interval_rule(problem: Problem, reading: Reading) -> Problem:
    reading.heed("interval")
    ends = {at: cost.ends for at, cost in problem.long_costs.items() if isinstance(cost, Interval)}
    rule = reading.options.interval
    if not ends and rule is None:
        return problem
    reading.facts.append(f"{counted(len(ends), 'interval')}, by the rule {rule or 'centre'}")
    if not ends:
        reading.notes.append("No cost is an interval, such as 3..5, so --interval changes nothing.")
    elif problem.shape[1] == 1 < len(ends) and "separated" in reading.facts[0]:
        reading.notes.append("Each row is one interval. For two columns, leave out any brackets.")
    intervals = Intervals(rule or "centre", ends)
    if rule != "front":
        return reduced(problem, intervals)
    low, high = (with_costs(problem, {at: ends[at][side] for at in ends}) for side in (0, 1))
    reading.tables["also"] = high
    return replace(low, intervals=intervals)


def refuse_intervals(table: Problem, why: str) -> None:
    for (row, column), cost in table.long_costs.items():
        if isinstance(cost, Interval):
            raise InputError(
                f"{table.name}: {table.row_label(row)} on {table.column_label(column)} has an "
                f"interval, but {why}"
            )
