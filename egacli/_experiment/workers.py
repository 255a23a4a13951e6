"""Where batches run. Threads are the default; dask_workers.py has the other kind."""

import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from egacli._experiment.batch import run_batch
from egacli._experiment.plan import Cell
from egacli._experiment.records import Run, environment


class Workers(Protocol):
    def count(self) -> int: ...

    def submit(self, cell: Cell, runs: Sequence[int]) -> Future[Any]: ...

    def collect(self, batch: Future[Any]) -> list[Run]: ...

    def environments(self) -> list[dict[str, str]]:
        """Of the machines that did the runs, or that are ready to if none are done yet."""


class _Threads:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool = ThreadPoolExecutor(jobs)
        self._cancelled = threading.Event()

    def count(self) -> int:
        return self._jobs

    def submit(self, cell: Cell, runs: Sequence[int]) -> Future[Any]:
        return self._pool.submit(run_batch, cell.problem, cell.task, runs, self._cancelled)

    def collect(self, batch: Future[Any]) -> list[Run]:
        return batch.result()

    def environments(self) -> list[dict[str, str]]:
        return [environment()]

    def close(self) -> None:
        self._cancelled.set()
        self._pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def thread_workers(jobs: int | None) -> Iterator[Workers]:
    threads = _Threads(jobs or usable_cores())
    try:
        yield threads
    finally:
        threads.close()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
