"""The generalized problem as arrays, and a price for each machine's capacity. Without numba."""

from dataclasses import dataclass

import numpy as np

_STEPS, _MOST_WORK = 400, 150_000_000
_FIRST_TO_LAST_STEP = 5000
_MOMENTUM = 0.8


@dataclass(frozen=True, eq=False)
class Instance:
    """A minimisation, by job and then machine. `chromosome[job]` is that job's machine."""

    costs: np.ndarray  # infinite where a pair is forbidden or can never fit
    sizes: np.ndarray  # whole numbers, so that loads add up exactly
    capacities: np.ndarray

    def __len__(self) -> int:
        return len(self.costs)

    @property
    def ceiling(self) -> float:
        """Above the cost of any solution. An overloaded chromosome is reported above this."""
        dearest = self.costs.max(axis=1, where=np.isfinite(self.costs), initial=0).sum()
        return float(dearest * (1 + 1e-9) + 1)


def capacity_prices(instance: Instance) -> np.ndarray:
    """Prices at which, if each job took its cheapest machine, the loads would about fit.

    They are Lagrange multipliers, found by subgradient steps. Where cheap pairs are large, the cost
    alone misleads, and cost plus priced size shows which pairs are good.
    """
    costs, sizes, capacities = instance.costs, instance.sizes, instance.capacities
    jobs, machines = costs.shape
    spread = np.ptp(np.where(np.isfinite(costs), costs, costs.min(axis=1, keepdims=True)), axis=1)
    step = np.median(spread[spread > 0]) / max(sizes.max(axis=1).mean(), 1) if spread.any() else 0
    steps = max(60, min(_STEPS, _MOST_WORK // costs.size))
    best = prices = direction = np.zeros(machines)
    best_bound, every_job, priced = -np.inf, np.arange(jobs), np.empty_like(costs)
    for _ in range(steps):
        np.add(costs, np.multiply(sizes, prices, out=priced), out=priced)
        chosen = priced.argmin(axis=1)
        bound = priced[every_job, chosen].sum() - (prices * capacities).sum()
        if bound > best_bound:
            best, best_bound = prices, bound
        excess = np.bincount(chosen, sizes[every_job, chosen], machines) - capacities
        direction = _MOMENTUM * direction + excess
        direction[(prices == 0) & (direction < 0)] = 0
        if not direction.any():
            break
        prices = np.maximum(prices + step * direction / np.sqrt((direction**2).mean()), 0)
        step /= _FIRST_TO_LAST_STEP ** (1 / steps)
    return best
