"""Large files through egap solve, and very many runs through the store."""

import sys

import numpy as np
import pandas as pd

from benchmarks.common import EGAP, Options, measure_command, ready_cell, runs_of, show
from egacli._files import write_atomically
from egacli._problems.families import csv_lines, generate
from egacli._readers.names import built_in_problem

_PANDAS_AND_SCIPY = """
import sys, pandas, scipy.optimize
scipy.optimize.linear_sum_assignment(pandas.read_csv(sys.argv[1], header=None).to_numpy())
"""


def files(options: Options) -> None:
    n = 500 if options.quick else 5000
    path = options.scratch / "costs.csv"
    rng = np.random.default_rng(1)
    dense = {
        "whole numbers to 1000": lambda: csv_lines(rng.integers(1, 1001, (n, n)).astype(float)),
        "reals, 9 decimals": lambda: csv_lines(generate("uniform", n, n, seed=1)),
        "reals, 17 digits": lambda: (
            ",".join(map(repr, row.tolist())) + "\n" for row in rng.random((n, n))
        ),
    }
    rows = []
    for name, lines in dense.items():
        write_atomically({path: lines()})
        ours = measure_command([*EGAP, "solve", path])
        theirs = measure_command([sys.executable, "-c", _PANDAS_AND_SCIPY, path])
        times = f"{ours.wall_s:.1f}", f"{theirs.wall_s:.1f}", f"{ours.wall_s / theirs.wall_s:.2f}"
        rows.append([f"Dense, {name}", *times, f"{ours.peak_mb:.0f}"])

    sparse = generate("sparse", n, n, seed=1)
    pairs = np.argwhere(np.isfinite(sparse))
    np.savetxt(path, np.column_stack([pairs + 1, sparse[*pairs.T]]), "%d", ",")
    ours = measure_command([*EGAP, "solve", path, "--layout", "pairs"])
    rows.append([f"{len(pairs):,} pairs", f"{ours.wall_s:.1f}", "", "", f"{ours.peak_mb:.0f}"])
    headers = [f"n = {n}", "egap s", "pandas + scipy s", "Ratio", "egap MB"]
    show("egap solve on large files", headers, rows)


def store(options: Options) -> None:
    runs, jobs = 10_000 if options.quick else 1_000_000, 2
    trial = ready_cell("GA-1", built_in_problem("AP-2"))
    trial_s = np.mean([run.time_s for run in runs_of(trial, 1000, jobs)])
    mgen = round(trial.task.recipe.mgen * 0.001 / trial_s)  # for runs of about a millisecond
    file, out = options.scratch / "many.yaml", options.scratch / "many"
    file.write_text(f"{{versions: [GA-1], problems: [AP-2], runs: {runs}, mgen: {mgen}}}")
    usage = measure_command([*EGAP, "experiment", file, "--out", out, "--jobs", jobs])
    search_s = pd.read_csv(out / "runs.csv", usecols=["time_s"])["time_s"].sum()
    row = [
        f"{runs:,}",
        f"{1000 * search_s / runs:.2f}",
        f"{usage.wall_s:.0f}",
        f"{100 * (1 - search_s / usage.cpu_s):.1f}",
        f"{100 * (1 - search_s / jobs / usage.wall_s):.1f}",
        f"{usage.peak_mb:.0f}",
        f"{(out / 'runs.sqlite').stat().st_size / 1e6:.0f}",
    ]
    headers = ["Runs", "ms a run", "Wall s", "Other CPU %", "Other wall %", "Peak MB", "Store MB"]
    show("egap experiment with its report; Other is all but the search", headers, [row])
