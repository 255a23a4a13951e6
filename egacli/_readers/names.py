"""Problems, by name, by file or as objects."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from egacli import _catalogue
from egacli._errors import Caution, InputError, Notify, nearest
from egacli._problems.linear import Problem
from egacli._readers.files import read_file, read_object
from egacli._readers.options import ReadOptions
from egacli._readers.source import STANDARD_INPUT


def find_problem(
    given: Any, options: ReadOptions, notify: Notify, folder: Path = Path()
) -> Problem:
    """From a name, a path or an object. A built-in name wins over a file, which ./ reaches."""
    name = os.fspath(given) if isinstance(given, str | os.PathLike) else None
    if name is None:
        problem, account = read_object(given, options, folder)
    elif built_in := _catalogue.canonical(name, _catalogue.PROBLEMS):
        problem = built_in_problem(built_in)
        if options == ReadOptions(maximize=options.maximize):
            return (
                problem if options.maximize is None else replace(problem, maximize=options.maximize)
            )
        problem, account = read_file(_catalogue.problem_path(built_in), options, folder)
        account = [Caution(line, built_in) for line in account[1:]]
    else:
        path = folder / name
        if name != STANDARD_INPUT and not _exists(path):
            raise InputError(f"{path}: no such file or built-in problem. {_suggest(path)}".strip())
        problem, account = read_file(name if name == STANDARD_INPUT else path, options, folder)
    for line in account:
        notify(line)
    return problem


def _exists(path: Path) -> bool:
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return False
    except OSError:  # reading it will say what is wrong
        pass
    return True


def _suggest(path: Path) -> str:
    if not path.suffix:
        return nearest(path.name, _catalogue.PROBLEMS)
    hint = nearest(path.name, [file.name for file in path.parent.glob("*.*")])
    return hint if hint.startswith("Did you mean") else ""


@cache
def built_in_problem(name: str) -> Problem:
    return read_file(_catalogue.problem_path(name), ReadOptions())[0]


def paper_name(problem: Problem) -> str | None:
    """AP-7 for the paper's AP-7, and None for another matrix that only has its name."""
    name = _catalogue.canonical(problem.name, _catalogue.PROBLEMS)
    return name if name and built_in_problem(name).digest == problem.digest else None
