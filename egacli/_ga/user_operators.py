"""Compile a user's crossover or mutation, and wrap it so that it cannot harm a run.

The user's function gets copies and returns its children, which are checked on every call.
"""

import inspect
import linecache
import random
import re
import traceback
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np
from numba import types
from numpy.random import Generator

from egacli._errors import InputError, nearest
from egacli._ga.compiling import CROSSOVER, GENERATOR, MUTATION, entry_point
from egacli._ga.recipe import UserOperator

_USER_CHROMOSOME = types.int64[::1]


class NotAPermutationError(Exception):
    """Raised by compiled code, with the role of the operator and the child that it returned."""


@cache
def compile_mutation(operator: UserOperator) -> Any:
    function, returned = _compile(operator, ("chromosome", "rng"))
    if not _is_chromosome(returned):
        raise _wrong_return(operator, "the mutant, an array of integers", returned)

    def mutation(chromosome: np.ndarray, rng: Generator) -> None:
        _accept(function(chromosome.astype(np.int64), rng), chromosome, "mutation")

    return numba.njit(MUTATION, nogil=True)(mutation)


@cache
def compile_crossover(operator: UserOperator) -> Any:
    function, returned = _compile(operator, ("first", "second", "rng"))
    is_pair = isinstance(returned, types.BaseTuple) and len(returned) == 2
    if not (is_pair and all(map(_is_chromosome, returned))):
        raise _wrong_return(operator, "two children, each an array of integers", returned)

    def crossover(first: np.ndarray, second: np.ndarray, rng: Generator, spare: np.ndarray) -> None:
        children = function(first.astype(np.int64), second.astype(np.int64), rng)
        _accept(children[0], first, "crossover")
        _accept(children[1], second, "crossover")

    return numba.njit(CROSSOVER, nogil=True)(crossover)


def seed_global_streams(seed: int) -> None:
    """Keep runs repeatable when an operator ignores `rng`. numba has these streams per thread."""
    entry_point(_seed_global_streams, types.void(types.uint32))(seed % 2**32)


def _seed_global_streams(seed: int) -> None:
    np.random.seed(seed)
    random.seed(seed ^ 0x5555_5555)


def _copy_if_permutation(child: np.ndarray, target: np.ndarray, role: str) -> None:
    n = len(target)
    if len(child) != n:
        raise NotAPermutationError(role, child.copy())
    seen = np.zeros(n, np.bool_)
    for column in range(n):
        row = child[column]
        if not 0 <= row < n or seen[row]:
            raise NotAPermutationError(role, child.copy())
        seen[row] = True
        target[column] = row


_accept: Callable[[np.ndarray, np.ndarray, str], None] = numba.njit(_copy_if_permutation)


def _compile(operator: UserOperator, parameters: tuple[str, ...]) -> tuple[Any, Any]:
    """The compiled function, and the type that it returns."""
    functions = _load(operator.file, operator.source)
    if operator.function not in functions:
        hint = nearest(operator.function, functions) if functions else ""
        raise InputError(f"{operator.file}: has no function {operator.function}. {hint}".strip())
    function = functions[operator.function]
    try:
        inspect.signature(function.py_func).bind(*parameters)
    except TypeError:
        raise InputError(f"{operator}: must take the arguments ({', '.join(parameters)})") from None
    arguments = (*[_USER_CHROMOSOME] * (len(parameters) - 1), GENERATOR)
    try:
        function.get_call_template(arguments, {})
    except Exception as error:  # numba lets many kinds through, not only its own
        raise InputError(_explain_failure(operator, error)) from None
    return function, function.nopython_signatures[-1].return_type


@cache
def _load(file: str, source: str) -> dict[str, Any]:
    """Run the file, and make all its functions compiled ones, so that they can call each other."""
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    namespace: dict[str, Any] = {"__name__": "egap_user_operators", "__file__": file}
    try:
        exec(compile(source, file, "exec"), namespace)
    except SyntaxError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
        place = f"{file}, line {frames[-1].lineno}" if frames else file
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
    functions = {}
    for name, value in namespace.items():
        plain = getattr(value, "py_func", value)  # the user may have applied @njit already
        if inspect.isfunction(plain) and plain.__globals__ is namespace:
            functions[name] = numba.njit(boundscheck=True, nogil=True)(plain)
    namespace.update(functions)
    return functions


def _explain_failure(operator: UserOperator, error: Exception) -> str:
    """The gist of numba's long report."""
    report = re.sub(r"\x1b\[[0-9;]*m", "", str(error))
    line = re.search(rf'File "[^"]*{re.escape(operator.file.split("/")[-1])}", line (\d+)', report)
    place = f"{operator.file}, line {line[1]}" if line else operator.file
    lines = [text.strip() for text in report.splitlines() if not text.startswith("Failed in")]
    cause = next(filter(None, lines), type(error).__name__)
    if call := re.search(r">>> (.*)", report):
        cause = f"numba does not support {call[1]}"
    return (
        f"{place}: {operator.function} does not compile: {cause.rstrip('.')}. "
        "An operator may use only the Python and NumPy that numba supports."
    )


def _is_chromosome(kind: Any) -> bool:
    is_vector = isinstance(kind, types.Array) and kind.ndim == 1
    return is_vector and isinstance(kind.dtype, types.Integer)


def _wrong_return(operator: UserOperator, wanted: str, returned: Any) -> InputError:
    actual = "nothing" if returned == types.none else returned
    return InputError(f"{operator}: must return {wanted}, but returns {actual}")
