"""What a user asks of `solve`, besides the problem."""

from collections.abc import Callable
from typing import NamedTuple

from egacli._errors import Notify
from egacli._versions.version import Version

DEFAULT_SECONDS = 10.0


class Request(NamedTuple):
    notify: Notify
    show_progress: Callable[[str], None]  # takes a line that replaces the one before
    version: Version | None = None
    seed: int = 1
    best: int | None = None
    time_limit: float | None = None
