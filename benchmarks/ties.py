"""egap and the plain loop order equal costs differently. Is that all that separates their rates?"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.common import Options, show
from benchmarks.engine import table3_cells
from benchmarks.plain_loop import plain_run
from egacli._experiment.plan import Cell
from egacli._ga.search import Search
from egacli._square import SquareProblem

_GENERATIONS = 60
_NOISE = {"As printed": 0, "Ties broken by noise": 0.001}  # totals are whole, so optima stay optima


def ties(options: Options) -> None:
    runs, cells = 3 if options.quick else 100, table3_cells()
    rows = []
    for name, noise in _NOISE.items():
        with ThreadPoolExecutor() as pool:
            rates = np.array(list(pool.map(partial(_success_rates, runs, noise), cells)))
        error = np.sqrt((rates * (1 - rates)).sum() / runs) / len(cells)
        rows.append([name, *(f"{100 * rate:.1f}" for rate in (*rates.mean(axis=0), error))])
    title = f"Success % over Table 3, {runs} runs a cell of up to {_GENERATIONS} generations"
    show(title, ["Costs", "Plain loop", "egap", "Standard error of the difference"], rows)


def _success_rates(runs: int, noise: float, cell: Cell) -> tuple[float, float]:
    recipe, seeds = cell.task.recipe, cell.task.seeds(range(runs + 1))
    recipe = replace(recipe, pm=float(recipe.pm), mgen=min(recipe.mgen, _GENERATIONS))
    rng, costs = np.random.default_rng(seeds.pop()), SquareProblem(cell.problem).costs
    good_enough = costs[linear_sum_assignment(costs)].sum() + 0.5
    costs = costs + noise * rng.random(costs.shape)
    search = Search(costs, recipe)
    plain = [plain_run(costs, recipe, rng) for _ in seeds]
    ours = [search.run(seed).improvements["cost"][-1] for seed in seeds]
    return np.less(plain, good_enough).mean(), np.less(ours, good_enough).mean()
