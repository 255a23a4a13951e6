"""GA versions: built in, in a config file, or defined inside an experiment."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from egacli import _catalogue, _limits
from egacli._errors import InputError, nearest, quoted
from egacli._experiment.settings import SEARCH_SETTINGS, parse_setting, setting_text
from egacli._ga import recipe as names
from egacli._ga.recipe import Operator, Recipe, UserOperator
from egacli._readers.options import Reading
from egacli._readers.source import open_bytes, read_lines
from egacli._readers.yaml_tree import Node, load_yaml

_OPERATORS = {
    "crossover": (*names.CROSSOVERS, names.GAX_CROSSOVER),
    "mutation": (*names.MUTATIONS, *names.GAX_MUTATIONS),
}
_KEYS = ("name", "base", *_OPERATORS, *SEARCH_SETTINGS, "problems")

Settings = Mapping[str, Any]


@dataclass(frozen=True)
class Version:
    name: str  # seeds come from this, so the points of a sweep share their seeds
    label: str  # the name, and what sets this point of a sweep apart
    settings: Settings  # operators included
    by_problem: Mapping[str, Settings] = field(default_factory=dict)  # for AP-1 to AP-9

    def recipe(self, paper_problem: str | None) -> Recipe:
        return Recipe(**{**self.settings, **self.by_problem.get(paper_problem or "", {})})

    @property
    def is_gax(self) -> bool:
        return self.settings.get("crossover") == names.GAX_CROSSOVER

    def changed(self, settings: Settings) -> "Version":
        """With these settings on every problem, in place of Table 2's."""
        if self.is_gax and "rank_p" in settings:
            raise InputError(f"{self.name} has no rank selection, so rank_p does not apply to it")
        by_problem = {
            problem: {key: value for key, value in own.items() if key not in settings}
            for problem, own in self.by_problem.items()
        }
        return replace(self, settings={**self.settings, **settings}, by_problem=by_problem)


def find_version(name: str) -> Version:
    """One version, by its name or its config file."""
    versions = find_versions(name, Path(), {})
    if len(versions) > 1:
        raise InputError(f"{name}: sweeps {len(versions)} settings. Use it in `egap experiment`.")
    return versions[0]


def find_versions(name: str, folder: Path, shared: Mapping[str, Node]) -> list[Version]:
    """Every point of the sweeps in `shared` and in the named version."""
    if built_in := _catalogue.canonical(name, _catalogue.VERSIONS):
        return _sweep(built_in_version(built_in), shared, {}, folder)
    path = folder / name
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise _catalogue.unknown_version(name)
    return read_versions(load_yaml(path), path.parent, shared, name=path.stem)


@cache
def built_in_version(name: str) -> Version:
    path = _catalogue.config_path(name)
    fields = load_yaml(path).mapping(_KEYS)
    [version] = _sweep(Version(name, name, {}), {}, fields, path.parent)
    return _with_problem_settings(version, fields.get("problems"))


def read_versions(
    node: Node, folder: Path, shared: Mapping[str, Node], name: str = ""
) -> list[Version]:
    """A definition. The experiment's `shared` settings fill in for those that it lacks, and in a
    config file (which has a `name` to fall back on) they take priority."""
    fields = node.mapping(_KEYS)
    is_file = bool(name)
    name = fields["name"].text() if "name" in fields else name
    base = _catalogue.canonical(name, _catalogue.VERSIONS)
    name = base or name
    if "base" in fields:
        base = fields["base"].parsed(_built_in_name)
    if base:
        start = built_in_version(base)
    elif not name or not set(_OPERATORS) <= set(fields):
        raise node.error("a version needs a base, or else a name, a crossover and a mutation")
    else:
        is_gax = str(fields["crossover"].value).upper() == names.GAX_CROSSOVER
        start = replace(built_in_version("GA-X" if is_gax else "GA-1"), by_problem={})
    start = replace(start, name=name or start.name, label=name or start.name)
    if is_file:
        fields = {key: value for key, value in fields.items() if key not in shared}
    versions = _sweep(
        start, shared, fields, folder, label_changes=not is_file and start.name == base
    )
    for version in versions:
        if version.is_gax != (version.settings["mutation"] in names.GAX_MUTATIONS):
            raise node.error(
                f"{names.GAX_CROSSOVER} and {' or '.join(names.GAX_MUTATIONS)} are GA-X's "
                "operators, and work only with each other"
            )
    overridden = shared if is_file else {}
    return [_with_problem_settings(v, fields.get("problems"), overridden) for v in versions]


def _built_in_name(name: str) -> str:
    if known := _catalogue.canonical(name, _catalogue.VERSIONS):
        return known
    raise _catalogue.unknown_version(name)


def _sweep(
    start: Version,
    shared: Mapping[str, Node],
    own: Mapping[str, Node],
    folder: Path,
    label_changes: bool = False,
) -> list[Version]:
    """A version for each combination of listed values."""
    nodes = {key: node for key, node in shared.items() if key != "rank_p" or not start.is_gax}
    nodes |= {key: own[key] for key in (*_OPERATORS, *SEARCH_SETTINGS) if key in own}
    choices = {
        key: [item.parsed(partial(_parse, key, folder)) for item in node.items()]
        for key, node in nodes.items()
    }
    if math.prod(map(len, choices.values())) > _limits.EXPERIMENT_CELLS:
        longest = nodes[max(choices, key=lambda key: len(choices[key]))]
        raise longest.error(f"the sweep is past the limit of {_limits.EXPERIMENT_CELLS:,} cells")
    if start.is_gax and "rank_p" in own:
        raise own["rank_p"].error("GA-X has no rank selection, so rank_p does not apply to it")
    shown = [key for key in choices if len(choices[key]) > 1 or (label_changes and key in own)]
    versions = []
    for values in itertools.product(*choices.values()):
        settings = dict(zip(choices, values, strict=True))
        label = " ".join([start.label, *(f"{key}={setting_text(settings[key])}" for key in shown)])
        versions.append(replace(start.changed(settings), label=label))
    return versions


def _with_problem_settings(
    version: Version, node: Node | None, overridden: Mapping[str, Node] | None = None
) -> Version:
    by_problem = dict(version.by_problem)
    for name, entry in (node.mapping() if node else {}).items():
        if not (problem := _catalogue.canonical(name, _catalogue.PROBLEMS)):
            raise entry.error(
                f"{quoted(name)} is not one of the paper's problems. "
                f"{nearest(name, _catalogue.PROBLEMS)}"
            )
        own = {
            key: value.parsed(partial(parse_setting, key))
            for key, value in entry.mapping(SEARCH_SETTINGS).items()
            if key not in (overridden or {})
        }
        by_problem[problem] = {**by_problem.get(problem, {}), **own}
    return replace(version, by_problem=by_problem)


def _parse(key: str, folder: Path, text: str) -> Any:
    return _operator(key, folder, text) if key in _OPERATORS else parse_setting(key, text)


def _operator(role: str, folder: Path, text: str) -> Operator:
    if built_in := _catalogue.canonical(text, _OPERATORS[role]):
        return built_in
    file, _, function = text.rpartition(":")
    if not file.endswith(".py") or not function.strip().isidentifier():
        raise InputError(
            f"unknown {role} {quoted(text)}. {nearest(text, _OPERATORS[role])} "
            "Name your own as file.py:function."
        )
    with open_bytes(folder / file, file, _limits.YAML_BYTES) as stream:
        source = "\n".join(read_lines(stream, Reading(file, file)))
    return UserOperator(file, function.strip(), source + "\n")
