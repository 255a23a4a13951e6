"""How the search is compiled."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types

from egacli._errors import InputError
from egacli._ga.runtime.caching import CodeCache
from egacli._ga.runtime.helpers import helpers_left_unfinished, without_literals

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, and egap's GAs run only as compiled code. Unset it."
    )

Function = TypeVar("Function", bound=Callable[..., Any])

GENE = np.uint16
as_index: Callable[[Any], int] = np.int64  # type: ignore[assignment]  # int() keeps a gene's type
CHROMOSOME = types.uint16[::1]
GENERATOR = numba.typeof(np.random.default_rng(0))
COSTS = types.Array(types.float64, 2, "C", readonly=True)
# How an engine calls an operator, which works in place. A crossover also gets a spare chromosome.
CROSSOVER = types.void(CHROMOSOME, CHROMOSOME, GENERATOR, CHROMOSOME, COSTS)
MUTATION = types.void(CHROMOSOME, GENERATOR, COSTS)

# Compiled code allocates nothing, so reference counting (_nrt) would only slow it down.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_HELPER_OPTIONS = _OPTIONS | {
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def compiled(function: Function) -> Function:
    """Decorator for a function that other compiled functions call."""
    return without_literals(numba.njit(**_HELPER_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """As `compiled`, for a function so short and so busy that the call would outweigh it."""
    return without_literals(numba.njit(forceinline=True, **_HELPER_OPTIONS)(function))


def named(function: Function, name: str) -> Function:
    """Tell a closure from its siblings, which share a name, in the cache and in the linker."""
    function.__qualname__ += f".{name}"
    return function


@cache
def entry_point(
    function: Callable[..., Any],
    signature: Any,
    title: str = "",
    keep: bool = True,
    before: Callable[[], None] | None = None,
    short_loops: bool = False,
) -> Any:
    """Compile a function that Python calls or passes as an argument, or load it from the cache.

    A compile that takes long enough to mention has a `title`, and may have a check to do `before`.
    """
    with helpers_left_unfinished(short_loops):
        dispatcher = numba.njit(
            **_OPTIONS | {"_nrt": True, "no_cfunc_wrapper": isinstance(signature, tuple)}
        )(function)
        dispatcher._cache = CodeCache(
            f"{function.__module__}.{function.__qualname__}", title, keep, before
        )
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher
