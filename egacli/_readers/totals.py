"""Spot a last row or column that adds up the others."""

import re
from collections.abc import Sequence

import numpy as np

from egacli._readers.options import Reading

TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|sums?|summe|gesamt|totale|totaal|somme|suma|\u03c3|\u2211):?",
    re.IGNORECASE,
)


def ends_in_totals(
    costs: np.ndarray, labels: Sequence[object] | None, line: str, reading: Reading
) -> bool:
    """Whether to drop the last row of `costs`. `line` says what it is in the file."""
    if reading.options.totals == "keep" or len(costs) < 2:
        return False
    named = labels is not None and bool(TOTAL.fullmatch(str(labels[-1])))
    adds_up = _adds_up(costs)
    if reading.options.totals == "drop":
        if named or adds_up:
            reading.facts.append(f"left out the totals {line}")
        return named or adds_up
    last = None if labels is None else labels[-1]
    last = last[0] if isinstance(last, tuple) else last  # a pivot table with several levels
    if named or (
        isinstance(last, str) and ((last == "All" and _is_margin(costs)) or (adds_up and not last))
    ):
        reading.notes.append(
            f"The last {line} was left out as totals. If it holds costs, pass --totals keep."
        )
        return True
    if adds_up:
        reading.notes.append(
            f"The last {line} is the sum of the others, but was read as costs. "
            "If it holds totals, pass --totals drop."
        )
    return False


def _adds_up(costs: np.ndarray) -> bool:
    filled = np.flatnonzero(np.isfinite(costs[-1]))[:50]
    if len(costs) < 3 or len(filled) < 2 or not costs[-1, filled].any():
        return False
    above = costs[:-1, filled]
    sums = above.sum(axis=0, where=np.isfinite(above))
    return bool(np.allclose(sums, costs[-1, filled], rtol=1e-9, atol=0))


def _is_margin(costs: np.ndarray) -> bool:
    """As pandas' pivot_table makes one: the sum of each column, or a mean or extreme of it."""
    above, last = costs[:-1], costs[-1]
    allowed = np.isfinite(above)
    low, high = (
        above.min(axis=0, where=allowed, initial=np.inf),
        above.max(axis=0, where=allowed, initial=-np.inf),
    )
    slack = 1e-9 * np.abs(last)
    is_within = (low - slack <= last) & (last <= high + slack)
    return bool((is_within | np.isclose(above.sum(axis=0, where=allowed), last)).all())
