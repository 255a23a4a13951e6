"""Run 1 of a version, as `egap run` would do it. This loads numba."""

from egacli._experiment.plan import Cell, make_cell, with_tracked_operators
from egacli._experiment.records import Run
from egacli._experiment.references import Yardstick
from egacli._experiment.runner import prepare, run_cell
from egacli._problems.linear import Problem
from egacli._solving.request import Request


def first_run(problem: Problem, request: Request, yardstick: Yardstick) -> tuple[Cell, Run]:
    assert request.version is not None
    [version] = with_tracked_operators([request.version])
    cell = make_cell(version, problem, problem.name, yardstick, request.seed)
    prepare([cell], request.notify)
    [[run]] = run_cell(cell, runs=1, jobs=1)
    return cell, run
