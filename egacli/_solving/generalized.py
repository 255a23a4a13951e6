"""Sizes and capacities: HiGHS and GA-X together, until there is a proof or the time is up."""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from egacli._errors import Caution
from egacli._exact.integer_program import Proof
from egacli._numbers import digits
from egacli._problems.generalized import GeneralizedProblem
from egacli._solving.answer import Answer, Status
from egacli._solving.clock import Clock
from egacli._solving.request import Request

# HiGHS goes first alone, for a share of the time: a small problem then needs no compiled GA.
_ALONE = ((1000, 0.4), (10_000, 0.1))  # by cells
_FIRST_TURN = 0.4  # of the time. HiGHS then starts again, with only the pairs that still matter
_LATEST_FIRST_TURN = 20.0


def solve(problem: GeneralizedProblem, request: Request) -> Answer:
    clock = Clock(request)
    if problem.intervals:
        request.notify(Caution("With sizes, the intervals' widths do not break ties."))
    proof = Proof(problem)
    if proof.conflict is None and request.version:
        return _one_run(proof, request)
    if proof.conflict is None:
        _race(proof, request, clock)
    if proof.conflict:
        return Answer(problem, "infeasible", None, None, proof.conflict)
    if proof.settled.is_set():
        return Answer(problem, "optimal", proof.best, proof.bound, bound=proof.bound)
    if proof.best:
        return Answer(problem, "feasible", proof.best, None, bound=proof.bound)
    reason = f"in {clock.limit:g} s, neither an answer was found nor a proof that there is none"
    return Answer(problem, "unknown", None, None, reason, bound=proof.bound)


def _race(proof: Proof, request: Request, clock: Clock) -> None:
    cells = proof.problem.shape[0] * proof.problem.shape[1]
    alone = next((share for most, share in _ALONE if cells <= most), 0)
    first_turn = clock.start + min(_FIRST_TURN * clock.limit, _LATEST_FIRST_TURN)
    stop, tasks = threading.Event(), list[Future]()

    def wait_until(moment: float) -> None:
        while time.monotonic() < moment and not proof.settled.wait(0.05):
            for task in tasks:
                if task.done():
                    task.result()
            best = digits(proof.best.total) if proof.best else "none yet"
            clock.show(f"best {best}, bound {digits(proof.bound or 0)}")

    with ThreadPoolExecutor(1024) as pool:
        try:
            if cells <= 40_000:  # on a larger one it has nothing to show in a first turn
                tasks.append(pool.submit(proof.work_until, first_turn, stop))
            wait_until(min(clock.at(alone), first_turn))
            if not proof.settled.is_set():
                tasks += _start_searches(proof, request, clock, pool, stop)
            wait_until(max(first_turn, clock.at(0.2)))
            tasks.append(pool.submit(proof.work_until, clock.at(0.97), stop))
            wait_until(clock.at(1))
        finally:
            stop.set()


def _start_searches(
    proof: Proof, request: Request, clock: Clock, pool: ThreadPoolExecutor, stop: threading.Event
) -> list[Future]:
    from egacli._experiment.workers import usable_cores
    from egacli._solving.endless_gax import EndlessGax

    def offer(best: bytes) -> None:
        proof.offer(np.frombuffer(best, "<u2"))

    instance = proof.problem.instance()
    with clock.stopped_for_a_compile():
        searches = [EndlessGax(instance, proof.problem.kind) for _ in range(usable_cores())]
    numbered = enumerate(searches, request.seed * 2**16)
    return [pool.submit(gax.run, seed, stop, offer) for seed, gax in numbered]


def _one_run(proof: Proof, request: Request) -> Answer:
    """The GA's own answer. The exact method only says how good that is."""
    from egacli._experiment.batch import assignment_of
    from egacli._experiment.references import of_proof, prove_quickly
    from egacli._solving.one_run import first_run

    assert request.version is not None
    problem, label = proof.problem, request.version.label
    prove_quickly(proof)
    if proof.conflict:
        return Answer(problem, "infeasible", None, None, proof.conflict)
    cell, run = first_run(problem, request, of_proof(proof))
    found = assignment_of(run, problem, cell.task.recipe)
    if found:
        proof.offer(np.frombuffer(run.chromosome, "<u2"))
    optimum = proof.bound if proof.settled.is_set() else None
    if found is None:
        reason = f"{label} found no assignment that keeps to the capacities"
        return Answer(problem, "unknown", None, optimum, reason, label, bound=proof.bound)
    status: Status = "optimal" if found.total == optimum else "feasible"
    return Answer(problem, status, found, optimum, None, label, bound=proof.bound)
