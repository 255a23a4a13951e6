import itertools
import json
import signal
import time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import egacli
from egacli._exact import highs
from tests.support import EGAP, REPO, process

small = st.integers(0, 9)
COSTS = [
    st.integers(-9, 9),
    st.decimals(-3, 3, places=2),
    small.map(lambda k: Decimal(k) / 7),
    small | st.just(10**18),
]
SIZES = [small, st.decimals(0, 9, places=1), small.map(lambda k: Decimal(k) / 3)]


@st.composite
def instances(draw):
    jobs, machines = draw(st.integers(1, 5)), draw(st.integers(1, 3))
    cost, size = draw(st.sampled_from(COSTS)), draw(st.sampled_from(SIZES))

    def table(cell):
        return [[draw(cell) for _ in range(machines)] for _ in range(jobs)]

    capacities = [draw(size) + draw(size) + draw(size) for _ in range(machines)]
    return table(cost | cost | cost | cost | st.none()), table(size), capacities


def totals(costs, sizes, capacities):
    """Of every solution, by its machines."""
    found = {}
    for machines in itertools.product(range(len(capacities)), repeat=len(costs)):
        loads = [Fraction(0)] * len(capacities)
        for job, machine in enumerate(machines):
            loads[machine] += Fraction(sizes[job][machine])
        used = [row[machine] for row, machine in zip(costs, machines, strict=True)]
        if None not in used and all(map(Fraction.__le__, loads, map(Fraction, capacities))):
            found[machines] = sum(map(Fraction, used))
    return found


@settings(max_examples=200)
@given(instances(), st.booleans())
def test_agrees_with_brute_force(instance, maximize):
    costs, sizes, capacities = instance
    every = totals(*instance)
    solution = egacli.solve(
        costs, sizes=sizes, per_column=capacities, maximize=maximize, time_limit=60
    )
    assert solution.status == ("optimal" if every else "infeasible")
    if every:
        machines = tuple(pair.column - 1 for pair in solution.pairs)
        assert every[machines] == solution.exact_total == (max if maximize else min)(every.values())


@settings(max_examples=60)
@given(instances(), st.booleans(), st.sampled_from(["GA-X", "GA-CB"]))
def test_a_ga_reports_only_true_solutions(instance, maximize, version):
    costs, sizes, capacities = instance
    if every := totals(*instance):
        options = {"sizes": sizes, "per_column": capacities, "maximize": maximize}
        runs = egacli.run(version, costs, runs=2, mgen=20, psize=4, **options)
        assert set(runs["value"].dropna()) <= set(map(float, every.values()))
        assert (runs["gap"].dropna() >= 0).all()


def test_a_tolerance_lets_no_overload_through():
    sizes = [Decimal("0.5"), Decimal("0.500000000001")]
    assert egacli.solve([[0, 5], [0, 7]], sizes=sizes, per_column=1).total == 5
    assert egacli.solve([[0, 5], [0, 7]], sizes=[0.1, 0.2], per_column=0.3).total == 0


def test_the_example_needs_no_compiled_code():
    program = (
        "import sys, egacli._cli as c; c.egap(sys.argv[1:], standalone_mode=False);"
        "print('numba' in sys.modules)"
    )
    flags = [
        "solve",
        "jobs.csv",
        "--sizes",
        "hours.csv",
        "--per-column",
        "Capacity",
        "--time-limit",
        100,
    ]
    with process([EGAP[0], "-c", program, *flags], REPO / "examples") as child:
        output = child.communicate()[0]
    assert output.startswith("Optimal")
    assert output.endswith("12\nFalse\n")


def test_without_a_proof_it_gives_a_valid_bound(egap):
    egap("generate", "D", "-n", 200, "--columns", 20, "--out", "d.txt")
    answer = json.loads(egap("solve", "d.txt", "--time-limit", 1.5, "--format", "json").stdout)
    assert (answer["status"], answer["optimum"]) == ("feasible", None)
    assert answer["gap"] == answer["total"] - answer["bound"] < 0.02 * answer["total"]
    assert all(each["load"] <= each["maximum"] for each in answer["loads"])
    better = egacli.run("GA-X", "d.txt", runs=1, mgen=100)["value"][0]
    assert answer["bound"] <= better


def test_no_answer_and_no_proof_is_unknown(egap, monkeypatch):
    monkeypatch.setattr(highs, "solve", lambda *_: highs.Result(False, None, -np.inf))
    flags = ["--sizes", 2, "--per-column", 3, "--time-limit", 0.3, "--format", "json"]
    answer = json.loads(egap("solve", "-", *flags, stdin="1,1\n1,1\n1,1", status=1).stdout)
    assert (answer["status"], answer["pairs"]) == ("unknown", [])
    monkeypatch.undo()
    assert (
        "keeps to the capacities"
        in egap("solve", "-", *flags[:4], stdin="1,1\n1,1\n1,1", status=1).stdout
    )


def test_ctrl_c_ends_the_search_and_its_helper(egap, tmp_path):
    egap("generate", "D", "-n", 200, "--columns", 20, "--out", "d.txt")
    with process([*EGAP, "solve", "d.txt", "--time-limit", 1000], tmp_path) as child:
        while "bound" not in child.stderr.readline():
            pass
        children = Path(f"/proc/{child.pid}/task").glob("*/children")
        helpers = [
            Path("/proc", pid, "cmdline") for file in children for pid in file.read_text().split()
        ]
        child.send_signal(signal.SIGINT)
        assert child.wait(timeout=60) == 130
    for _ in range(3000):
        if not any(helper.exists() and helper.read_text() for helper in helpers):
            return
        time.sleep(0.02)
    pytest.fail("HiGHS is still running")
