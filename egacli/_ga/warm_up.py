"""Compile all that some recipes need, and try out users' operators, before any run starts."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numba.core import event

from egacli._ga import caching
from egacli._ga.recipe import Operator, Recipe, UserOperator
from egacli._ga.search import Search


def warm_up(recipes: Iterable[tuple[Recipe, int]], notify: Callable[[str], None]) -> None:
    """Each recipe comes with the n of a problem that it will meet."""
    trials: dict[tuple[Recipe, int], None] = {}
    for recipe, n in recipes:
        trial = Recipe(recipe.crossover, recipe.mutation, psize=4, mgen=5, pc=1, pm=1)
        trials[trial, n if trial.user_operators else 3] = None
    with event.install_listener("numba:compile", _FirstCompile(notify)):
        for trial in dict.fromkeys(_with_built_in_operators(trial) for trial, _ in trials):
            Search(np.zeros((3, 3)), trial)
    if caching.save_failures:
        notify(f"The compiled code was not kept: {caching.save_failures.pop().rstrip('.')}.")
        caching.save_failures.clear()
    announced: set[UserOperator] = set()
    for trial, n in trials:
        for operator in sorted(set(trial.user_operators.values()) - announced, key=str):
            notify(f"Compiling {operator}.")
            announced.add(operator)
        if trial.user_operators:
            Search(np.zeros((n, n)), trial).run(seed=0)


def _with_built_in_operators(recipe: Recipe) -> Recipe:
    def built_in(operator: Operator, stand_in: str) -> str:
        return operator if isinstance(operator, str) else stand_in

    crossover, mutation = built_in(recipe.crossover, "MWAX"), built_in(recipe.mutation, "REM")
    return replace(recipe, crossover=crossover, mutation=mutation)


class _FirstCompile(event.Listener):  # type: ignore[misc]
    """numba only reports a compile when its cache has missed."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._said = False

    def on_start(self, _: Any) -> None:
        if not self._said:
            self._said = True
            self._notify("Compiling the search. This is done once, and can take half a minute.")

    def on_end(self, _: Any) -> None:
        pass
