"""Rank versions across problems: Friedman's test, then Holm-corrected pairwise tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

ALPHA = 0.05
_FEWEST_PROBLEMS = 5


@dataclass(frozen=True)
class Ranking:
    mean_ranks: pd.Series  # best first; 1 is the best rank
    problems: int
    test: str
    statistic: float
    p_value: float
    pairs: pd.DataFrame  # better, worse, rank_difference, p_value, p_holm; empty for two versions


def holm(p_values: Sequence[float]) -> np.ndarray:
    """Adjusted p-values, in the order given. scipy has only false-discovery corrections."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted


def ranks_by_problem(summary: pd.DataFrame) -> pd.DataFrame:
    """By success rate, then by share of runs without a solution, then by mean gap. Problems on
    which some version has no runs are left out."""
    keys = pd.DataFrame(
        {
            "failures": -summary["success_rate"],
            "infeasible": summary["infeasible_runs"] / summary["runs"],
            "gap": summary["mean_gap"].fillna(0).map(lambda gap: float(f"{gap:.12g}")),
        }
    )
    scored = summary.assign(score=keys.groupby(list(keys.columns)).ngroup())
    return scored.pivot(index="problem", columns="version", values="score").dropna().rank(axis=1)


def rank_versions(ranks: pd.DataFrame) -> Ranking | str:
    """The ranking, or the reason why the data cannot support one."""
    problems, versions = ranks.shape
    if versions < 2:
        return "a ranking needs at least two versions"
    if problems < _FEWEST_PROBLEMS:
        return (
            f"the tests count each problem as one observation and need at least "
            f"{_FEWEST_PROBLEMS}, but there are only {problems}"
        )
    if (ranks.nunique(axis=1) == 1).all():
        return "every version did equally well on every problem"
    means = ranks.mean().sort_values(kind="stable")
    if versions == 2:  # here Friedman's test is the sign test, which has an exact form
        wins, losses = ((ranks[version] == 1).sum() for version in means.index)
        p_value = stats.binomtest(wins, wins + losses).pvalue
        return Ranking(means, problems, "Sign test", wins, p_value, pd.DataFrame())
    friedman = stats.friedmanchisquare(*ranks.to_numpy().T)
    pairs = _pairwise(ranks, means)
    return Ranking(means, problems, "Friedman test", friedman.statistic, friedman.pvalue, pairs)


def _pairwise(ranks: pd.DataFrame, means: pd.Series) -> pd.DataFrame:
    """z tests on mean ranks. Without ties the variance below is the usual k (k + 1) / 6N."""
    standard_error = np.sqrt(2 * ranks.var(axis=1, ddof=1).mean() / len(ranks))
    pairs = pd.DataFrame(combinations(means.index, 2), columns=["better", "worse"])
    difference = means[pairs["worse"]].to_numpy() - means[pairs["better"]].to_numpy()
    p_values = 2 * stats.norm.sf(difference / standard_error)
    return pairs.assign(rank_difference=difference, p_value=p_values, p_holm=holm(p_values))
