"""The work that a thread or a Dask worker does: some runs of one cell."""

import threading
import time
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from egacli import _ga
from egacli._errors import InputError
from egacli._experiment.plan import Task
from egacli._experiment.records import Run
from egacli._ga.recipe import Recipe
from egacli._ga.search import Search
from egacli._numbers import digits
from egacli._problem import Assignment, Problem
from egacli._square import SquareProblem

# Long enough to hide the cost of a batch, and short enough that a crash loses little.
_BATCH_SECONDS = 0.25


def run_batch(
    problem: Problem, task: Task, runs: Sequence[int], cancelled: threading.Event | None = None
) -> list[Run]:
    """Do the first of `runs`, and as many of the next ones as fit in a batch's time."""
    if task.engine_revision != _ga.REVISION:
        raise InputError("a worker has a release of egap whose runs differ from this one's")
    square = _square(problem, _is_transposed(problem, task.recipe))
    target = square.cost(task.stop_target) if task.stop_target else -np.inf
    search = Search(square.costs, task.recipe, target)
    totals: dict[bytes, str | None] = {}
    done = []
    deadline = time.monotonic() + _BATCH_SECONDS
    for run in runs:
        seed = task.seed(run)
        outcome = search.run(seed, cancelled)
        chromosome = outcome.best.astype("<u2", copy=False).tobytes()
        improvements = outcome.improvements
        _, evaluations_to_best, cost = improvements.item(-1)
        if chromosome not in totals:
            total = square.total(outcome.best, cost)
            totals[chromosome] = None if total is None else digits(total)
        square.restore_values(improvements["cost"])
        done.append(
            Run(
                run,
                seed,
                totals[chromosome],
                outcome.time_s,
                outcome.generations,
                outcome.evaluations,
                evaluations_to_best,
                outcome.crossings,
                outcome.improving_crossings,
                chromosome,
                improvements.tobytes(),
            )
        )
        if time.monotonic() > deadline:
            break
    return done


def assignment_of(run: Run, problem: Problem, recipe: Recipe) -> Assignment | None:
    square = _square(problem, _is_transposed(problem, recipe))
    return square.assignment(np.frombuffer(run.chromosome, "<u2"))


def _is_transposed(problem: Problem, recipe: Recipe) -> bool:
    """GA-X moves rows by their shortlists, and a dummy row has nothing to shortlist by."""
    return recipe.is_gax and problem.shape[0] < problem.shape[1]


_square = lru_cache(maxsize=2)(SquareProblem)
