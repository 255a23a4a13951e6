"""The Python API. Its imports wait for a call, so that `import egacli` stays instant."""

from __future__ import annotations

import os
import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Literal

from egacli._experiment.settings import DEFAULT_RUNS, DEFAULT_SEED, parse_setting, parse_settings
from egacli._numbers import native

if TYPE_CHECKING:
    import pandas as pd

    from egacli._problem import Problem


@dataclass(frozen=True)
class Pair:
    """A row and its column, by label. Without labels they are numbers from 1."""

    row: Hashable
    column: Hashable
    cost: int | float


@dataclass(frozen=True)
class Solution:
    """What `solve` found. Whole numbers are exact ints, and others the nearest floats.

    Attributes:
        status: "optimal"; "feasible" if a GA stopped short of the optimum; "infeasible" if there
            is no complete assignment, or a GA found none.
        total: The sum of the pairs' costs. None if a GA found no assignment.
        exact_total: The same with every digit.
        pairs: In row order. For an infeasible problem, the best partial assignment.
        unassigned_rows, unassigned_columns: The labels that are in no pair.
        optimum: The exact optimum. None for an infeasible problem.
        gap: The distance from `total` to `optimum`.
        reason: Why the status is "infeasible".
    """

    status: Literal["optimal", "feasible", "infeasible"]
    total: int | float | None
    exact_total: Decimal | None
    pairs: tuple[Pair, ...]
    unassigned_rows: tuple[Hashable, ...]
    unassigned_columns: tuple[Hashable, ...]
    optimum: int | float | None
    gap: int | float | None
    reason: str | None


def solve(
    costs: Any,
    *,
    maximize: bool | None = None,
    version: str | None = None,
    seed: int = DEFAULT_SEED,
) -> Solution:
    """Find the best assignment: exactly, or with one run of a GA.

    Args:
        costs: A list of rows, a 2-D array, a DataFrame (its labels are kept), a file's path, or
            a name such as "AP-7". `inf`, None and "x" mark forbidden pairs; NaN is refused.
        maximize: Seek the greatest total. The default is the least, or what a problem file says.
        version: A GA, such as "GA-X", or a config file. The default is the exact solver.
        seed: The GA's base seed.

    Raises:
        InputError: For costs, names or settings that cannot be used.
    """
    from egacli._experiment.versions import find_version
    from egacli._solving import answer

    chosen = None if version is None else find_version(str(version))
    found = answer(_problem(costs, maximize), chosen, parse_setting("seed", seed), _quiet)
    rows, columns = found.unassigned
    total, optimum, gap = (
        None if number is None else native(number)
        for number in (found.total, found.optimum, found.gap)
    )
    pairs = tuple(Pair(row, column, native(cost)) for row, column, cost in found.pairs)
    return Solution(
        found.status,
        total,
        found.total,
        pairs,
        tuple(rows),
        tuple(columns),
        optimum,
        gap,
        found.reason,
    )


def run(
    version: str,
    problem: Any,
    *,
    runs: int = DEFAULT_RUNS,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
    maximize: bool | None = None,
    psize: int | None = None,
    mgen: int | None = None,
    pc: float | str | None = None,
    pm: float | str | None = None,
    rank_p: float | str | None = None,
    stagnation: int | Literal["off"] | None = None,
    time_limit: float | None = None,
    stop_at_optimum: bool | None = None,
) -> pd.DataFrame:
    """Run one version on one problem many times, with the same values as `egap run`.

    Args:
        version: A name such as "GA-4", or a config file.
        problem: Anything that `solve` takes as `costs`.
        jobs: Threads. The default is one for each core; the values do not depend on it.
        psize, mgen, pc, pm, rank_p, stagnation, time_limit, stop_at_optimum: As the flags of
            `egap run`. None keeps the version's own setting.

    Returns:
        A row for each run, with the columns of runs.csv and `optimum`. `value` is NaN for a run
        that ended on a forbidden pair.

    Raises:
        InputError: For input that cannot be used, an infeasible problem included.
    """
    from egacli._experiment.frames import RUN_COLUMNS, runs_frame
    from egacli._experiment.plan import make_plan
    from egacli._experiment.runner import prepare, run_cell
    from egacli._experiment.versions import find_version

    settings = {"psize": psize, "mgen": mgen, "pc": pc, "pm": pm, "rank_p": rank_p}
    stops = {"stagnation": stagnation, "time_limit": time_limit, "stop_at_optimum": stop_at_optimum}
    chosen = find_version(str(version)).changed(parse_settings(settings | stops))
    runs, seed = parse_setting("runs", runs), parse_setting("seed", seed)
    jobs = None if jobs is None else parse_setting("jobs", jobs)
    costs = _problem(problem, maximize)
    [cell] = make_plan("run", [chosen], {costs.name: costs}, runs, seed).cells
    prepare([cell], _quiet)
    rows = (done[: len(RUN_COLUMNS)] for batch in run_cell(cell, runs, jobs) for done in batch)
    frame = runs_frame([(cell.info, rows)]).sort_values("run", ignore_index=True)
    return frame.astype({"value": float}).assign(optimum=float(cell.info.optimum))


def _problem(costs: Any, maximize: bool | None) -> Problem:
    from egacli._experiment.problems import find_problem
    from egacli._readers.objects import read_object
    from egacli._readers.options import ReadOptions

    if not isinstance(costs, str | os.PathLike):
        return read_object(costs, bool(maximize))
    account: list[str] = []
    problem = find_problem(os.fspath(costs), ReadOptions(maximize=maximize), account.append)
    for guess in account[1:]:
        warnings.warn(f"{costs}: {guess}", stacklevel=3)
    return problem


def _quiet(note: str) -> None:
    """A library does not print."""
