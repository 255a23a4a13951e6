"""Spot a last row or column that adds up the others."""

import re
from collections.abc import Sequence

import numpy as np

from egacli._readers.options import Reading

_TOTAL = re.compile(
    r"((grand|row|column) )?(totals?|sums?|summe|gesamt|totale|totaal|somme|suma|\u03c3|\u2211):?",
    re.IGNORECASE,
)


def ends_in_totals(
    costs: np.ndarray, labels: Sequence[str] | None, line: str, reading: Reading
) -> bool:
    """Whether to drop the last row of `costs`. `line` says what it is in the file."""
    if reading.options.totals == "keep" or len(costs) < 2:
        return False
    named = labels is not None and bool(_TOTAL.fullmatch(labels[-1]))
    adds_up = _adds_up(costs)
    if reading.options.totals == "drop":
        if named or adds_up:
            reading.facts.append(f"left out the totals {line}")
        return named or adds_up
    if named or (adds_up and labels is not None and labels[-1] in ("", "All")):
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
