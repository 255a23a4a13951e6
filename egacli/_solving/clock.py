"""The time limit of a solve that searches."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from egacli._solving.request import DEFAULT_SECONDS, Request


class Clock:
    def __init__(self, request: Request) -> None:
        self._request = request
        self.limit, self.start = request.time_limit or DEFAULT_SECONDS, time.monotonic()

    def at(self, share: float) -> float:
        return self.start + share * self.limit

    def show(self, progress: str) -> None:
        elapsed = time.monotonic() - self.start
        self._request.show_progress(f"{elapsed:.0f} of {self.limit:g} s: {progress}")

    @contextmanager
    def stopped_for_a_compile(self) -> Iterator[None]:
        from egacli._ga.runtime.caching import announcing

        before, notes = time.monotonic(), list[str]()

        def notify(note: str) -> None:
            notes.append(note)
            self._request.notify(note)

        with announcing(notify):
            yield
        if notes:
            self.start += time.monotonic() - before
