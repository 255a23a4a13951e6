"""One answer to one problem. Each kind of problem has a module with its `solve`."""

import importlib

from egacli._errors import InputError
from egacli._problems.kinds import KINDS
from egacli._problems.linear import Problem
from egacli._solving.answer import Answer
from egacli._solving.request import Request


def solve_problem(problem: Problem, request: Request) -> Answer:
    if request.best and request.version:
        raise InputError("--best is exact, and does not combine with --version")
    if request.best and problem.kind != "linear":
        raise InputError(f"--best does not combine with {KINDS[problem.kind].title}")
    if request.also_limit is not None and problem.kind != "two_objectives":
        raise InputError("--also-limit needs two objectives. Add --also or --also-max.")
    if request.version:
        from egacli._experiment.plan import check_suits

        check_suits(request.version, problem)
    return importlib.import_module(f"{__name__}.{problem.kind}").solve(problem, request)
