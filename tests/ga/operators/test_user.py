from dataclasses import replace

import numpy as np
import pytest

from egacli import InputError
from egacli._ga.operators.tracking import tracked
from egacli._ga.recipe import Recipe, UserOperator
from egacli._ga.search import Search

COSTS = np.random.default_rng(1).random((8, 8))
RECIPE = Recipe("MBX", "REM", psize=20, mgen=20, pc=1, pm=0.5)


def search(role, source):
    operator = UserOperator("mine.py", "op", f"import numpy as np\n{source}\n")
    return Search(COSTS, replace(RECIPE, **{role: tracked(operator)}))


def test_a_users_crossover_is_called_on_twins_too():
    source = """
def op(first, second, rng):
    if (first == second).all():
        raise ValueError("twins")
    return first, second
"""
    with pytest.raises(InputError, match=r"mine\.py:op: raised ValueError: twins"):
        search("crossover", source).run(1)


def test_an_operator_that_uses_global_random_numbers_still_repeats():
    shuffle = search("mutation", "def op(c, rng):\n    np.random.shuffle(c)\n    return c")
    first, other, again = (shuffle.run(seed).improvements.tolist() for seed in (1, 2, 1))
    assert first == again != other


@pytest.mark.parametrize(
    ("role", "parameters", "result"),
    [("mutation", "c, costs", "best"), ("crossover", "a, b, rng, costs", "best, best")],
)
def test_an_operator_whose_last_parameter_is_costs_gets_the_matrix(role, parameters, result):
    source = f"""
def op({parameters}):
    best, left = np.zeros(8, np.int64), costs.copy()
    for column in range(8):
        best[column] = left[:, column].argmin()
        left[best[column]] = np.inf
    return {result}
"""
    greedy = []
    for column in COSTS.T:
        greedy.append(next(row for row in column.argsort() if row not in greedy))
    operator = tracked(UserOperator("mine.py", "op", f"import numpy as np\n{source}"))
    recipe = replace(RECIPE, **{role: operator}, psize=2, mgen=1, pm=float(role == "mutation"))
    assert Search(COSTS, recipe).run(1).best.tolist() == greedy


def test_a_file_that_builds_something_untrackable_still_works():
    source = """
import enum
class Way(enum.IntEnum):
    BACK = -1
def op(c, rng):
    return c[::Way.BACK.value]
"""
    assert not tracked(UserOperator("mine.py", "op", source)).fingerprint
    assert search("mutation", source).run(1).generations == 20


@pytest.mark.parametrize(
    ("role", "source", "message"),
    [
        ("mutation", "def op(c, rng)\n    return c", r"mine\.py, line 2: expected ':'"),
        ("mutation", "import nowhere", r"mine\.py, line 2: ModuleNotFoundError"),
        ("mutation", "def opp(c, rng):\n    return c", r"no function op\. Did you mean opp"),
        ("mutation", "def op(c):\n    return c", r"must take the arguments \(chromosome, rng\)"),
        ("mutation", "def op(c, rng, more, costs):\n    return c", "may take costs last"),
        ("mutation", "def op(c, costs):\n    costs[0, 0] = 1\n    return c", "line 3.*read-only"),
        ("mutation", "def op(c, rng):\n    c[0] = 1", "must return the mutant.*returns nothing"),
        ("mutation", "def op(c, rng):\n    return open(c)", r"line 3: op does not compile.*open"),
        ("crossover", "def op(a, b, rng):\n    return a", "must return two children"),
        (
            "mutation",
            "def op(c, rng):\n    c[0] = c[1]\n    return c",
            "not a permutation of 0 to 7",
        ),
        ("mutation", "def op(c, rng):\n    return c[1:]", "not a permutation"),
        ("mutation", "def op(c, rng):\n    c[99] = 0\n    return c", "raised IndexError"),
        ("crossover", "def op(a, b, rng):\n    return a, b + 65536", "not a permutation"),
    ],
)
def test_a_faulty_operator_gets_a_clear_message(role, source, message):
    with pytest.raises(InputError, match=message):
        search(role, source).run(1)
