"""Seeded runs of any version on a square cost matrix: the one way into the compiled code."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from egacli._errors import InputError, listing
from egacli._ga import engine
from egacli._ga.bound import bind_gax_loop, bind_paper_loop
from egacli._ga.compiling import GENE
from egacli._ga.gax import engine as gax
from egacli._ga.operators import load_crossover, load_mutation
from egacli._ga.progress import IMPROVEMENT, allocate_progress
from egacli._ga.recipe import Recipe
from egacli._ga.stopwatch import start_stopwatch
from egacli._ga.user_operators import NotAPermutationError, seed_global_streams

_GENES_PER_STRETCH = 20_000_000  # at worst a few tenths of a second between chances to stop
_SEED_SPREAD = 0x9E3779B97F4A7C15F39CC0605CEDC835  # 2^128 over the golden ratio, made odd
_NEVER = 2**62


class CancelledError(Exception):
    """The run was abandoned on request."""


class Signal(Protocol):
    """Such as a threading.Event."""

    def is_set(self) -> bool: ...


class Outcome(NamedTuple):
    """Holds bytes, which cost less to take after each run than arrays do."""

    best_bytes: bytes
    history: bytes
    time_s: float  # CPU
    generations: int
    evaluations: int
    crossings: int  # of unlike parents; not counted for REX and GA-X
    improving_crossings: int

    @property
    def best(self) -> np.ndarray:
        return np.frombuffer(self.best_bytes, GENE)

    @property
    def improvements(self) -> np.ndarray:
        """The first is generation 0, and the last is `best`."""
        return np.frombuffer(self.history, IMPROVEMENT)


class Search:
    """Not thread-safe: make one for each thread. `target_cost` is used only to stop."""

    def __init__(self, costs: np.ndarray, recipe: Recipe, target_cost: float = -np.inf) -> None:
        costs = np.ascontiguousarray(costs, float)
        n = self._n = len(costs)
        self._recipe = recipe
        self._rng = np.random.default_rng(0)
        self._progress = allocate_progress(n, recipe.mgen, recipe.stagnation or _NEVER, target_cost)
        self._stream: Any = self._rng.bit_generator.state
        self._history_bytes = self._progress.history.view(np.uint8).data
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
        self._stretch = max(1, _GENES_PER_STRETCH // genes_per_generation)

    def run(self, seed: int, cancelled: Signal | None = None) -> Outcome:
        # A seed picks a place in PCG64's one long stream. Making a new Generator would be slower.
        self._stream["state"]["state"] = seed * _SEED_SPREAD % 2**128
        self._rng.bit_generator.state = self._stream
        if self._user_operators:
            seed_global_streams(seed)
        limit, history = self._recipe.time_limit, bytearray()
        generation, elapsed, over = 0, 0.0, False
        stopwatch = start_stopwatch()
        while not over:
            if cancelled is not None and cancelled.is_set():
                raise CancelledError
            stretch = self._timed_stretch(generation, elapsed / limit) if limit else self._stretch
            try:
                over, generation, *counts, improvements = self._evolve(not history, stretch)
            except Exception as error:
                raise self._blamed(error) from None
            elapsed = stopwatch()
            history += self._history_bytes[: improvements * IMPROVEMENT.itemsize]
            over = over or (limit is not None and elapsed >= limit)
        return Outcome(self._progress.best.tobytes(), bytes(history), elapsed, generation, *counts)

    def _timed_stretch(self, generations_done: int, share_of_time_used: float) -> int:
        """How many generations to run before the next look at the clock."""
        affordable = generations_done * (1 / max(share_of_time_used, 1e-9) - 1)
        return max(1, int(min(affordable / 2, 4 * generations_done, self._stretch)))

    def _blamed(self, error: Exception) -> Exception:
        """The error as a message about the user's operator, if there is one."""
        if isinstance(error, NotAPermutationError):
            role, child = error.args
            return InputError(
                f"{self._user_operators[role]}: returned [{listing(child.tolist(), most=20)}], "
                f"which is not a permutation of 0 to {self._n - 1}"
            )
        suspects = " or ".join(map(str, self._user_operators.values()))
        cause = f"raised {type(error).__name__}: {error}"
        return InputError(f"{suspects}: {cause}") if suspects else error
