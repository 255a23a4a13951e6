"""Seeded runs of any version on a square cost matrix: the one way into the compiled code."""

import hashlib
import threading
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from egacli._errors import InputError, listing
from egacli._ga import engine
from egacli._ga.bound import bind_gax_loop, bind_paper_loop
from egacli._ga.gax import engine as gax
from egacli._ga.operators import load_crossover, load_mutation
from egacli._ga.progress import NOT_STARTED, allocate_progress
from egacli._ga.recipe import Recipe
from egacli._ga.user_operators import NotAPermutationError, seed_global_streams

_GENES_PER_STRETCH = 20_000_000  # at worst a few tenths of a second between chances to stop
_NEVER = 2**62


class CancelledError(Exception):
    """The run was abandoned on request."""


@dataclass(frozen=True)
class Outcome:
    best: np.ndarray
    improvements: np.ndarray  # IMPROVEMENT records; the first is generation 0, the last is `best`
    generations: int
    evaluations: int
    crossings: int  # of unlike parents; not counted for REX and GA-X
    improving_crossings: int
    time_s: float  # CPU


class Search:
    """Not thread-safe: make one for each thread. `target_cost` is used only to stop."""

    def __init__(self, costs: np.ndarray, recipe: Recipe, target_cost: float = -np.inf) -> None:
        costs = np.ascontiguousarray(costs, float)
        n = self._n = len(costs)
        self._recipe = recipe
        self._rng = np.random.default_rng(0)
        self._progress = allocate_progress(n, recipe.mgen, recipe.stagnation or _NEVER, target_cost)
        self._user_operators = recipe.user_operators
        rates = recipe.psize, float(recipe.pc), float(recipe.pm)
        if recipe.is_gax:
            own = gax.allocate_engine(costs, *rates, learns_prices=recipe.mutation == "CHAIN")
            self._evolve = bind_gax_loop(own, self._progress, self._rng)
            genes_per_generation = n * (n + 50 * recipe.psize)
        else:
            crossover, shortcuts = load_crossover(recipe.crossover)
            mutation = load_mutation(recipe.mutation)
            ga = engine.allocate_engine(costs, *rates, recipe.rank_p, shortcuts)
            self._evolve = bind_paper_loop(ga, crossover, mutation, self._progress, self._rng)
            genes_per_generation = n * recipe.psize * (10 if self._user_operators else 1)
        self._longest_stretch = max(1, _GENES_PER_STRETCH // genes_per_generation)

    def run(self, seed: int, cancelled: threading.Event | None = None) -> Outcome:
        self._rng.bit_generator.state = _stream_state(seed)
        if self._user_operators:
            seed_global_streams(seed)
        counters, limit = self._progress.counters, self._recipe.time_limit
        counters[0] = NOT_STARTED
        history, generation, elapsed, over = [], 0, 0.0, False
        started = time.thread_time()
        while not over:
            if cancelled is not None and cancelled.is_set():
                raise CancelledError
            counters["pause_after"] = generation + self._stretch(generation, elapsed)
            counters["improvements"] = 0
            over = self._advance()
            elapsed = time.thread_time() - started
            generation, evaluations, _, _, improvements, crossings, improving, _ = counters.item(0)
            history.append(self._progress.history[:improvements].tobytes())
            over = over or (limit is not None and elapsed >= limit)
        records = np.frombuffer(bytearray().join(history), self._progress.history.dtype)
        best = self._progress.best.copy()
        return Outcome(best, records, generation, evaluations, crossings, improving, elapsed)

    def _stretch(self, generations_done: int, elapsed: float) -> int:
        """How many generations to run before the next look at the clock."""
        if self._recipe.time_limit is None:
            return self._longest_stretch
        affordable = generations_done * (self._recipe.time_limit / max(elapsed, 1e-9) - 1)
        return max(1, int(min(affordable / 2, 4 * generations_done, self._longest_stretch)))

    def _advance(self) -> bool:
        try:
            return self._evolve()
        except NotAPermutationError as error:
            role, child = error.args
            raise InputError(
                f"{self._user_operators[role]}: returned [{listing(child.tolist(), most=20)}], "
                f"which is not a permutation of 0 to {self._n - 1}"
            ) from None
        except Exception as error:
            if not self._user_operators:
                raise
            suspects = " or ".join(map(str, self._user_operators.values()))
            raise InputError(f"{suspects}: raised {type(error).__name__}: {error}") from None


def _stream_state(seed: int) -> Any:
    """A PCG64 state for this seed. NumPy's own seeding would be 2% of a typical run."""
    bits = hashlib.sha256(str(seed).encode()).digest()
    state = {"state": int.from_bytes(bits[:16]), "inc": int.from_bytes(bits[16:]) | 1}
    return {"bit_generator": "PCG64", "state": state, "has_uint32": 0, "uinteger": 0}
