"""The numbers behind the curves in the figures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from egacli._experiment.records import CellInfo

_POINTS = 120
_LARGEST_GAP = 1e100  # an axis cannot reach the largest doubles


def convergence(cell: CellInfo, histories: Sequence[np.ndarray], last: int) -> pd.DataFrame:
    """Quartiles, over runs, of the best gap so far, up to `last` evaluations. The gap is in
    percent, or absolute where the optimum is 0, and NaN while the runs have no solution."""
    optimum = float(cell.optimum)
    first = histories[0]["evaluations"][0]
    evaluations = np.unique(np.geomspace(first, max(last, first), _POINTS).round())
    values = np.array(
        [h["value"][np.searchsorted(h["evaluations"], evaluations, "right") - 1] for h in histories]
    )
    with np.errstate(over="ignore"):
        gaps = np.abs(values - optimum) * (100 / abs(optimum) if optimum else 1)
    gaps = np.minimum(gaps, _LARGEST_GAP)
    ordered = np.sort(gaps, axis=0)  # NaN sorts last, as the worst
    low, median, high = (ordered[round(share * (len(gaps) - 1))] for share in (0.25, 0.5, 0.75))
    return pd.DataFrame({"evaluations": evaluations, "low": low, "median": median, "high": high})


def share_solved(runs: pd.DataFrame) -> pd.DataFrame:
    """For each version, the percentage of its runs that had reached the optimum by then."""
    first = max(1, runs["evaluations_to_best"].min() / 2)
    evaluations = np.geomspace(first, runs["evaluations"].max(), 3 * _POINTS)
    shares = {}
    for version, own in runs[["version", "success", "evaluations_to_best"]].groupby("version"):
        solved_at = np.sort(own["evaluations_to_best"][own["success"]])
        shares[version] = 100 * np.searchsorted(solved_at, evaluations, "right") / len(own)
    return pd.DataFrame(shares, index=evaluations)
