"""Give a user's operator its fingerprint, so that a changed one never reuses stored runs."""

import hashlib
import inspect
import linecache
import sys
import traceback
from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any

from egacli._errors import InputError, nearest
from egacli._ga.operators.snapshot import UntrackableError, take_snapshot
from egacli._ga.recipe import UserOperator


def from_function(function: Callable[..., Any]) -> UserOperator:
    name = getattr(function, "__name__", type(function).__name__)
    try:
        return UserOperator("", name, "", *take_snapshot(function))
    except UntrackableError as error:
        raise InputError(
            f"{name} cannot be tracked for changes: {error}. An operator must be a plain function "
            "that reads only numbers, strings, tuples, arrays, modules and other plain functions."
        ) from None


def tracked(operator: UserOperator) -> UserOperator:
    """An operator in a file, with the fingerprint of what it is once the file has run.

    If the file builds something that cannot be tracked, only its text tells of a change.
    """
    if operator.fingerprint:
        return operator
    try:
        snapshot = take_snapshot(run_file(operator)[operator.function])
    except UntrackableError:
        return operator
    return replace(operator, fingerprint=snapshot.fingerprint, snapshot=snapshot.content)


def module_for(operator: UserOperator) -> str:
    """The name of an empty module of its own. numba names and finds compiled code by that."""
    digest = operator.fingerprint or hashlib.sha256(operator.source.encode()).hexdigest()
    name = f"egap_operator_{digest[:24]}"
    sys.modules.setdefault(name, ModuleType(name))
    return name


def run_file(operator: UserOperator) -> dict[str, Any]:
    """The names that the operator's file defines."""
    file, source = operator.file, operator.source
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    names: dict[str, Any] = {"__name__": module_for(operator), "__file__": file}
    try:
        exec(compile(source, file, "exec"), names)
    except SyntaxError as error:
        raise InputError(f"{file}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
        place = f"{file}, line {frames[-1].lineno}" if frames else file
        raise InputError(f"{place}: {type(error).__name__}: {error}") from None
    functions = own_functions(names)
    if operator.function not in functions:
        hint = nearest(operator.function, functions) if functions else ""
        raise InputError(f"{file}: has no function {operator.function}. {hint}".strip())
    return names


def own_functions(names: dict[str, Any]) -> dict[str, Any]:
    plain = {name: getattr(value, "py_func", value) for name, value in names.items()}
    return {n: f for n, f in plain.items() if inspect.isfunction(f) and f.__globals__ is names}
