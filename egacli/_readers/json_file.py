"""JSON, which is not quite YAML: its escapes differ, and it may use tabs."""

import json
from decimal import Decimal
from typing import Any

from egacli._errors import InputError
from egacli._problems.linear import Problem
from egacli._readers.objects import problem_of_object
from egacli._readers.options import TABLES, Reading
from egacli._readers.problem_yaml import read_problem_yaml
from egacli._readers.yaml_tree import python_tree, without_format


def read_if_json(text: str, reading: Reading) -> Problem | None:
    """None if the text is not JSON."""

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields = dict(pairs)
        if len(fields) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for place, key in enumerate(keys) if key in keys[:place])
            raise InputError(f"{reading.file}: {twice} is given twice")
        return fields

    try:
        content = json.loads(
            text, parse_float=Decimal, parse_int=Decimal, object_pairs_hook=mapping
        )
    except json.JSONDecodeError:
        return None
    except RecursionError:
        raise InputError(f"{reading.file}: is nested too deeply to be a problem") from None
    reading.facts.append("JSON")
    is_flat = isinstance(content, dict) and any(
        not isinstance(v, dict | list) for v in content.values()
    )
    if isinstance(content, dict) and ("costs" in content or is_flat):
        tree = python_tree(content, reading.file, opaque=["costs", *TABLES])
        return read_problem_yaml(without_format(tree), reading)
    return problem_of_object(content, reading)
