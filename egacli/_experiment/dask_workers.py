"""Batches on a Dask cluster. Each carries its matrix and operator source, so no file is shared."""

import logging
import pickle
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from egacli._errors import InputError
from egacli._experiment.batch import run_batch
from egacli._experiment.plan import Cell
from egacli._experiment.problems import Notify
from egacli._experiment.records import Run
from egacli._experiment.workers import Workers
from egacli._problem import Problem

_CONNECT_SECONDS = 3
_RECOUNT_SECONDS = 2


@contextmanager
def dask_workers(address: str, notify: Notify) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install egap with its extra: egap[dask]"
        ) from None
    # Every failure reaches the user as one message, which Dask's own logs would bury.
    for logger in ("distributed", "tornado", "asyncio"):
        logging.getLogger(logger).setLevel(logging.CRITICAL + 1)
    warnings.filterwarnings("ignore", message="Sending large graph")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # a bad address fails in many ways
        cause = "no answer" if isinstance(error, OSError) else f"not a usable address ({error})"
        raise InputError(
            f"cannot reach a Dask scheduler at {address}: {cause}. Start one with "
            "`dask scheduler`, and pass the address that it prints."
        ) from None
    try:
        yield _Cluster(client, address, notify)
    finally:
        with suppress(Exception):
            client.close(timeout=1)


class _Cluster:
    def __init__(self, client: Any, address: str, notify: Notify) -> None:
        self._client, self._address, self._notify = client, address, notify
        self._executor = client.get_executor(pure=False)
        self._problems: dict[Problem, Any] = {}
        self._threads, self._counted_at = -1, -float("inf")
        with self._failures_explained():
            client.run(partial(__import__, "egacli"))

    def count(self) -> int:
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            with self._failures_explained():
                threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                self._notify(f"No workers yet. Waiting for `dask worker {self._address}`.")
            self._threads, self._counted_at = threads, time.monotonic()
        return max(self._threads, 1)

    def submit(self, cell: Cell, runs: Sequence[int]) -> Future[list[Run]]:
        with self._failures_explained():
            if cell.problem not in self._problems:
                # Unlike scattered data, a task's result is rebuilt if its worker dies.
                payload = pickle.dumps(cell.problem)
                self._problems[cell.problem] = self._client.submit(pickle.loads, payload)
            work = partial(run_batch, task=cell.task, runs=runs)
            return self._executor.submit(work, self._problems[cell.problem])

    def collect(self, batch: Future[list[Run]]) -> list[Run]:
        with self._failures_explained():
            return batch.result()

    @contextmanager
    def _failures_explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ImportError as error:
            raise InputError(f"a worker of {self._address} lacks egap: {error}") from None
        except (Exception, CancelledError) as error:
            raise InputError(
                f"the Dask cluster at {self._address} failed ({type(error).__name__}). Finished "
                "runs are stored, and the same command does the rest."
            ) from None
