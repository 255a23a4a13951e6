"""What the Python API does with notes and progress. It prints only when asked to."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from egacli._errors import Caution
from egacli._report.escaping import printable

_SECONDS_BETWEEN_COUNTS = 0.2


class Listener:
    def __init__(self, visible: bool = False) -> None:
        self._visible = visible

    def note(self, text: str) -> None:
        if isinstance(text, Caution):
            about = f"{text.about}: " if text.about else ""
            warnings.warn(about + text, stacklevel=_levels_to_the_caller())
        elif self._visible:
            print(printable(text), file=sys.stderr)

    @contextmanager
    def progress(self, runs: int) -> Iterator[Callable[[int], None]]:
        """A plain count, because a notebook is no terminal."""
        done, shown_at = 0, -float("inf")

        def advance(more: int) -> None:
            nonlocal done, shown_at
            done += more
            is_due = done == runs or time.monotonic() - shown_at > _SECONDS_BETWEEN_COUNTS
            if self._visible and runs and is_due:
                print(f"\rRuns: {done:,} of {runs:,}", end="", file=sys.stderr, flush=True)
                shown_at = time.monotonic()

        advance(0)
        try:
            yield advance
        finally:
            if self._visible and runs:
                print(file=sys.stderr)


def _levels_to_the_caller() -> int:
    frame, levels = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(
        ("egacli.", "contextlib")
    ):
        frame, levels = frame.f_back, levels + 1
    return levels
