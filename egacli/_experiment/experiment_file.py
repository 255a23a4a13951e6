"""An experiment's YAML file, or a dict of the same shape, checked whole and turned into a plan."""

import glob
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from egacli._errors import InputError, Notify
from egacli._experiment.plan import Plan, make_plan
from egacli._problems.linear import Problem
from egacli._readers.names import find_problem
from egacli._readers.options import OPTION_NAMES, ReadOptions
from egacli._readers.problem_yaml import option_of
from egacli._readers.yaml_tree import Node, Opaque, load_yaml, python_tree, without_format
from egacli._versions.configs import define_versions, find_versions
from egacli._versions.settings import DEFAULT_RUNS, DEFAULT_SEED, SEARCH_SETTINGS, parse_setting
from egacli._versions.version import Version

_KEYS = ("name", "versions", "problems", "runs", "seed", *SEARCH_SETTINGS)
_PROBLEM_KEYS = ("file", "name", *OPTION_NAMES)


def read_experiment(path: Path, notify: Notify) -> Plan:
    return _plan(load_yaml(path), path.stem, path.parent, notify)


def plan_of_dict(experiment: Mapping[str, Any], notify: Notify) -> Plan:
    """Its files are relative to the working folder."""
    root = without_format(python_tree(experiment, "experiment", opaque=["costs"]))
    return _plan(root, "Experiment", Path(), notify)


def _plan(root: Node, default_name: str, folder: Path, notify: Notify) -> Plan:
    fields = root.mapping(_KEYS, required=("versions", "problems"))
    runs, seed = (
        fields[key].parsed(partial(parse_setting, key)) if key in fields else default
        for key, default in (("runs", DEFAULT_RUNS), ("seed", DEFAULT_SEED))
    )
    shared = {key: fields[key] for key in SEARCH_SETTINGS if key in fields}
    for key, node in shared.items():
        for item in node.items():
            item.parsed(partial(parse_setting, key))
    versions = _versions(fields["versions"], folder, shared)
    problems = _problems(fields["problems"], folder, notify)
    name = fields["name"].text() if "name" in fields else default_name
    return make_plan(name, versions, problems, runs, seed)


def _versions(listed: Node, folder: Path, shared: dict[str, Node]) -> list[Version]:
    versions: dict[str, Version] = {}
    for node in listed.items():
        if isinstance(node.value, dict):
            found = define_versions(node, folder, shared)
        else:
            found = node.parsed(partial(find_versions, folder=folder, shared=shared))
        for version in found:
            if versions.setdefault(version.label, version) is not version:
                raise node.error(f"{version.label} is there twice. Give each version its own name.")
    return list(versions.values())


def _problems(listed: Node, folder: Path, notify: Notify) -> dict[str, Problem]:
    """By label: the problem's name, or its path where two files share a name."""
    found: dict[tuple[str, str], Problem] = {}
    for node in listed.items():
        for file, problem in _entry(node, folder, notify):
            earlier = found.setdefault((problem.name, file), problem)
            if earlier.digest != problem.digest:
                raise node.error(f"{file} is there twice. Give each reading its own name.")
    uses = Counter(name for name, _ in found)
    return {name if uses[name] == 1 else file: problem for (name, file), problem in found.items()}


def _entry(node: Node, folder: Path, notify: Notify) -> Iterator[tuple[str, Problem]]:
    is_mapping = isinstance(node.value, dict)
    if isinstance(node.value, Opaque) or (is_mapping and "costs" in node.value and not node.line):
        yield node.place, _from_python(node, notify)
        return
    fields = node.mapping(_PROBLEM_KEYS, required=["file"]) if is_mapping else {"file": node}
    pattern, name = fields.pop("file"), fields.pop("name", None)
    options = ReadOptions(**{key: option_of(key, value) for key, value in fields.items()})
    files = pattern.parsed(partial(_matches, folder))
    if name and len(files) > 1:
        raise name.error(f"one name cannot serve the {len(files)} files of {pattern.text()}")
    for file in files:
        read = partial(find_problem, options=options, notify=notify, folder=folder)
        problem = replace(pattern, value=file).parsed(read)
        if name:
            problem = replace(problem, name=name.text())
        yield (problem.name if problem.provenance and not Path(file).suffix else file), problem


def _from_python(node: Node, notify: Notify) -> Problem:
    """A matrix, alone or as `{"name": ..., "costs": ...}`."""
    is_mapping = isinstance(node.value, dict)
    fields = node.mapping(("costs", "name", *OPTION_NAMES)) if is_mapping else {"costs": node}
    costs = fields["costs"].value
    if not isinstance(costs, Opaque):
        raise fields["costs"].error("costs must be a matrix. Give a path or a name as file.")
    options = {key: option_of(key, value) for key, value in fields.items() if key in OPTION_NAMES}
    with node.blamed():
        problem = find_problem(costs.content, ReadOptions(**options), notify)
    return replace(problem, name=fields["name"].text()) if "name" in fields else problem


def _matches(folder: Path, pattern: str) -> list[str]:
    if not set("*?[") & set(pattern) or (folder / pattern).is_file():
        return [Path(pattern).as_posix()]
    found = glob.glob(pattern, root_dir=folder, recursive=True)
    if files := sorted(Path(file).as_posix() for file in found if (folder / file).is_file()):
        return files
    raise InputError(f"no file matches {folder / pattern}")
