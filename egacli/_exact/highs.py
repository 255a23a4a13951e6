"""scipy's `milp` (HiGHS) in a process of its own.

HiGHS cannot be interrupted, overruns its time limit on large models, and prints to standard
output. A process can be killed, and its output thrown away. An idle one is kept for the next call.
"""

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

_GRACE_SECONDS = 0.3
_WORKER = """
import os, pickle, queue, signal, sys, threading
signal.signal(signal.SIGINT, signal.SIG_IGN)
replies, requests = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue()
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)

def listen():
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # egap has gone

sys.path[:] = pickle.load(sys.stdin.buffer)
import time
from scipy import optimize, sparse
threading.Thread(target=listen, daemon=True).start()
while True:
    (costs, rows, columns, values, lower, upper), deadline = requests.get()
    matrix = sparse.csr_array((values, (rows, columns)), (len(lower), len(costs)))
    found = optimize.milp(
        costs,
        constraints=(matrix, lower, upper),
        integrality=1,
        bounds=(0, 1),
        options={"time_limit": max(deadline - time.time(), 0.01), "mip_rel_gap": 0},
    )
    pickle.dump((found.status, found.x, found.get("mip_dual_bound")), replies)
    replies.flush()
"""


class Model(NamedTuple):
    """Minimise over variables of 0 or 1, with each row of a sparse matrix between two bounds."""

    costs: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray
    lower: np.ndarray
    upper: np.ndarray


class Result(NamedTuple):
    finished: bool  # `chosen` is optimal, or there is no solution, within HiGHS's tolerances
    chosen: np.ndarray | None  # the variables that are 1
    bound: float


_UNFINISHED = Result(False, None, -np.inf)
_idle: SimpleQueue[subprocess.Popen] = SimpleQueue()


def solve(model: Model, deadline: float, stop: threading.Event) -> Result:
    """`deadline` is by time.monotonic."""
    worker, reply = _take_worker(), Future[tuple]()
    request = tuple(model), time.time() + deadline - time.monotonic()
    threading.Thread(target=_ask, args=(worker, request, reply), daemon=True).start()
    try:
        while not stop.is_set() and time.monotonic() < deadline + _GRACE_SECONDS:
            with suppress(TimeoutError):
                status, values, bound = reply.result(0.02)
                break
        else:
            return _UNFINISHED
    except (OSError, EOFError, pickle.UnpicklingError):  # it died, most likely for want of memory
        return _UNFINISHED
    finally:
        if reply.done() and not reply.exception():
            _idle.put(worker)
        else:
            _end(worker)
    if status == 2:
        return Result(True, None, np.inf)
    chosen = None if values is None else np.flatnonzero(values > 0.5)
    is_sound = status in (0, 1) and bound is not None and np.isfinite(bound)
    return Result(status == 0, chosen, bound if is_sound else -np.inf)


def _take_worker() -> subprocess.Popen:
    with suppress(Empty):
        while (worker := _idle.get_nowait()).poll() is not None:
            pass
        return worker
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    worker = subprocess.Popen([sys.executable, "-P", "-c", _WORKER], **streams)  # type: ignore[call-overload]
    pickle.dump(sys.path, worker.stdin)
    return worker


def _ask(worker: subprocess.Popen, request: tuple, reply: Future) -> None:
    assert worker.stdin and worker.stdout
    try:
        pickle.dump(request, worker.stdin)
        worker.stdin.flush()
        reply.set_result(pickle.load(worker.stdout))
    except Exception as error:
        reply.set_exception(error)
        _close(worker)


def _end(worker: subprocess.Popen) -> None:
    worker.kill()
    worker.wait()


def _close(worker: subprocess.Popen) -> None:
    for stream in (worker.stdin, worker.stdout):
        with suppress(OSError):
            stream.close()  # type: ignore[union-attr]


@atexit.register
def _end_idle_workers() -> None:
    while not _idle.empty():
        _end(worker := _idle.get())
        _close(worker)


def _forget_workers() -> None:
    global _idle
    _idle = SimpleQueue()


if hasattr(os, "register_at_fork"):  # a forked child must not share its parent's pipes
    os.register_at_fork(after_in_child=_forget_workers)
