"""How the search is compiled and cached."""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types

Function = TypeVar("Function", bound=Callable[..., Any])

GENE = np.uint16
CHROMOSOME = types.uint16[::1]
GENERATOR = numba.typeof(np.random.default_rng(0))
# Operators work in place. A crossover also gets a spare chromosome to use as it likes.
CROSSOVER = types.void(CHROMOSOME, CHROMOSOME, GENERATOR, CHROMOSOME)
MUTATION = types.void(CHROMOSOME, GENERATOR)

# Compiled code allocates nothing, so reference counting (_nrt) would only slow it down.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}
_SOURCE_FOLDER = Path(__file__).parent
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
    with _lock:
        folder = _cache_folder()
        # numba reads this setting as it decorates; other users of numba get their own back.
        usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            options = _OPTIONS | {"_nrt": True}
            dispatcher = numba.njit(cache=folder is not None, **options)(function)
        finally:
            numba.config.CACHE_DIR = usual_folder
        dispatcher.compile(signature)
        dispatcher.disable_compile()
        return dispatcher


@cache
def _cache_folder() -> Path | None:
    """A writable folder named after all the search's source, or None to run without a cache.

    numba only watches a cached function's own file, and would keep stale copies of its callees.
    """
    source = b"".join(path.read_bytes() for path in sorted(_SOURCE_FOLDER.rglob("*.py")))
    name = f"egap-{hashlib.sha256(source).hexdigest()[:16]}"
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for parent in (os.environ.get("NUMBA_CACHE_DIR"), _SOURCE_FOLDER / "__pycache__", user_cache):
        if not parent:
            continue
        try:
            folder = Path(parent, name)
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
