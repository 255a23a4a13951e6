"""The generalized problem as an integer program, with HiGHS's tolerances accounted for."""

import math
import threading
import time
from decimal import ROUND_FLOOR, Context, Decimal

import numpy as np

from egacli._exact import highs
from egacli._ga.capacities import capacity_prices
from egacli._numbers import EXACT
from egacli._problems.generalized import GeneralizedProblem
from egacli._problems.linear import Assignment

_MOST_VARIABLES = 150_000  # with more, HiGHS gets nowhere in a usual time, and takes gigabytes
_LARGEST_COEFFICIENT = 1e6
_TOLERANCE = 2e-6  # HiGHS's absolute gap is 1e-6


class Proof:
    """The best answer that anyone has offered, and a bound on how good one can be.

    Several threads may use it. Costs here are the instance's: minimised, and whole if possible.
    """

    def __init__(self, problem: GeneralizedProblem) -> None:
        self.problem = problem
        self.best: Assignment | None = None
        self.conflict = problem.plain_conflict()
        self.settled = threading.Event()  # `best` is optimal, or there is no solution
        self._lock = threading.Lock()
        self._best_cost, self._bound = math.inf, -math.inf
        self._whole = problem.decimal_places is not None
        self._cuts: list[tuple[np.ndarray, np.ndarray]] = []  # pairs that cannot all be used
        if self.conflict:
            self.settled.set()
            return
        self._instance = instance = problem.instance(relaxed=True)
        self._ceiling = instance.ceiling
        prices = capacity_prices(instance)
        priced = instance.costs + prices * instance.sizes
        least, rent = priced.min(axis=1), (prices * instance.capacities).sum()
        self._reduced = priced - least[:, None]
        self._rounding = 1e-12 * (np.abs(least).sum() + rent)
        self._relaxation = least.sum() - rent - self._rounding
        self._raise_bound(self._relaxation)

    @property
    def bound(self) -> Decimal | None:
        """No solution has a better total. None if there is no solution."""
        if self.settled.is_set():
            return self.best.total if self.best else None
        bound = Context(15, ROUND_FLOOR).create_decimal(self._bound)
        bound = bound.scaleb(-(self.problem.decimal_places or 0), EXACT)
        return bound.copy_negate() if self.problem.maximize else bound

    def offer(self, machines: np.ndarray) -> bool:
        """Returns whether this is a solution, in exact arithmetic."""
        answer = self.problem.checked(machines)
        if answer is None:
            return False
        with self._lock:
            is_better = self.best is None or (
                answer.total > self.best.total
                if self.problem.maximize
                else answer.total < self.best.total
            )
            if is_better:
                self.best = answer
                self._best_cost = self._instance.costs[np.arange(len(machines)), machines].sum()
        self._raise_bound(-math.inf)
        return True

    def work_until(self, deadline: float, stop: threading.Event) -> None:
        """Let HiGHS look for a better answer, among the pairs that could be in one."""
        while not (self.settled.is_set() or stop.is_set()) and time.monotonic() < deadline:
            wanted = self._best_cost - (0.5 if self._whole else -self._slack())
            possible = np.isfinite(self._reduced) & (self._reduced <= wanted - self._relaxation)
            if not possible.any(axis=1).all():
                return self._settle()
            jobs, machines = np.nonzero(possible)
            if len(jobs) > _MOST_VARIABLES:
                return None
            costs = self._instance.costs[jobs, machines]
            least = np.where(possible, self._instance.costs, np.inf).min(axis=1)
            extra = costs - least[jobs]
            largest = extra.max() or 1.0
            scale = 1.0 if self._whole and largest <= 1e9 else _LARGEST_COEFFICIENT / largest
            model = self._model(jobs, machines, extra * scale, (wanted - least.sum()) * scale)
            result = highs.solve(model, deadline, stop)

            if result.finished and result.chosen is None:
                return self._settle()
            bound = least.sum() + (result.bound - _TOLERANCE - 1e-9 * abs(result.bound)) / scale
            if result.chosen is not None and len(result.chosen) == len(least):
                self._learn_from(machines[result.chosen])
            # What was left out of the model costs more than `wanted`.
            self._raise_bound(min(bound - self._rounding, wanted))
            if not result.finished:
                return None
        return None

    def _slack(self) -> float:
        """Covers the rounding of a total that is not whole."""
        return self._rounding + 1e-12 * abs(self._best_cost)

    def _learn_from(self, machines: np.ndarray) -> None:
        """Rule out an overload that a tolerance let through. Rule out a solution too, so that any
        other within a tolerance of it comes next."""
        if self.offer(machines):
            self._cuts.append((np.arange(len(machines)), machines))
        for machine in self.problem.overloaded(machines):
            jobs = np.flatnonzero(machines == machine)
            self._cuts.append((jobs, machines[jobs]))

    def _model(
        self, jobs: np.ndarray, machines: np.ndarray, costs: np.ndarray, most: float
    ) -> highs.Model:
        height, width = self.problem.shape
        variables = np.arange(len(jobs))
        capacities = self._instance.capacities
        shrink = np.maximum(capacities / _LARGEST_COEFFICIENT, 1)
        parts = [
            (jobs, variables, np.ones(len(jobs))),
            (height + machines, variables, self._instance.sizes[jobs, machines] / shrink[machines]),
        ]
        upper = [*[1.0] * height, *(capacities / shrink * np.where(shrink > 1, 1 + 1e-9, 1))]
        if most < math.inf:
            parts.append((np.full(len(jobs), height + width), variables, costs))
            upper.append(most + _TOLERANCE)
        for cut_jobs, cut_machines in self._cuts:
            chosen = np.full(height, -1)
            chosen[cut_jobs] = cut_machines
            inside = np.flatnonzero(chosen[jobs] == machines)
            parts.append((np.full(len(inside), len(upper)), inside, np.ones(len(inside))))
            upper.append(len(cut_jobs) - 1)
        lower = np.where(np.arange(len(upper)) < height, 1, -np.inf)
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        return highs.Model(costs, rows, columns, values, lower, np.array(upper))

    def _raise_bound(self, bound: float) -> None:
        with self._lock:
            if bound > -math.inf:
                self._bound = max(self._bound, math.ceil(bound) if self._whole else bound)
            is_reached = self._bound >= self._best_cost + (0 if self._whole else self._slack())
        if is_reached or self._bound > self._ceiling:
            self._settle()

    def _settle(self) -> None:
        if self.best is None:
            self.conflict = "no way of placing all the jobs keeps to the capacities"
        self.settled.set()
