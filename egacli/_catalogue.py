"""The versions, problems and printed figures that ship with egap."""

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from egacli._errors import InputError, nearest, quoted

PAPER_VERSIONS = tuple(f"GA-{number}" for number in range(1, 10))
VERSIONS = (*PAPER_VERSIONS, "GA-X")
PROBLEMS = tuple(f"AP-{number}" for number in range(1, 10))
PAPER_RUNS = 50

# A wheel carries the data inside the package; a checkout has it beside the package.
_PACKAGE = Path(__file__).parent
_DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent


class PrintedCell(NamedTuple):
    """A cell of Table 3 as the paper prints it. For comparison only."""

    best: str
    worst: str  # "-" where every run reached the best
    success_rate: int
    time_s: float

    @property
    def worst_value(self) -> str:
        return self.best if self.worst == "-" else self.worst


def canonical(name: str, known: tuple[str, ...]) -> str | None:
    """GA-4 for ga4, `ga 4` or GA_4."""
    return next((option for option in known if _plain(option) == _plain(name)), None)


def unknown_version(name: str) -> InputError:
    return InputError(f"unknown version {quoted(name)}. {nearest(name, VERSIONS)}")


def _plain(name: str) -> str:
    return re.sub(r"[-_\s\u2010-\u2014]", "", name).upper()


def config_path(version: str) -> Path:
    return _DATA / "configs" / f"{version}.yaml"


def problem_path(problem: str) -> Path:
    return _DATA / "problems" / f"{problem}.yaml"


@cache
def printed_table3() -> dict[tuple[str, str], PrintedCell]:
    with (_DATA / "results" / "paper" / "table3.csv").open(encoding="utf-8") as file:
        return {
            (row["version"], row["problem"]): PrintedCell(
                row["best"], row["worst"], int(row["success_rate"]), float(row["time_s"])
            )
            for row in csv.DictReader(file)
        }
