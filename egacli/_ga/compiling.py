"""How the search is compiled."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types

from egacli._errors import InputError
from egacli._ga.caching import CodeCache

Function = TypeVar("Function", bound=Callable[..., Any])

GENE = np.uint16
CHROMOSOME = types.uint16[::1]
GENERATOR = numba.typeof(np.random.default_rng(0))
# Operators work in place. A crossover also gets a spare chromosome to use as it likes.
CROSSOVER = types.void(CHROMOSOME, CHROMOSOME, GENERATOR, CHROMOSOME)
MUTATION = types.void(CHROMOSOME, GENERATOR)

# Compiled code allocates nothing, so reference counting (_nrt) would only slow it down.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_lock = threading.RLock()


def compiled(function: Function) -> Function:
    """Decorator for a function that other compiled functions call."""
    return numba.njit(no_cfunc_wrapper=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """As `compiled`, for a function so short and so busy that the call would outweigh it."""
    return numba.njit(forceinline=True, no_cfunc_wrapper=True, no_cpython_wrapper=True, **_OPTIONS)(
        function
    )


@cache
def entry_point(function: Callable[..., Any], signature: Any) -> Any:
    """Compile a function that Python calls or passes as an argument, or load it from the cache."""
    if numba.config.DISABLE_JIT:
        raise InputError(
            "NUMBA_DISABLE_JIT is set, and egap's GAs run only as compiled code. Unset it."
        )
    with _lock:
        dispatcher = numba.njit(**_OPTIONS | {"_nrt": True})(function)
        dispatcher._cache = CodeCache(f"{function.__module__}.{function.__qualname__}")
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher
