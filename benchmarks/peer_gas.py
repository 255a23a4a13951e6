"""A permutation GA in each peer library, built from the library's own parts.

Each takes a square cost matrix, a recipe (for psize, mgen, pc and pm), a seed and a time limit,
and returns the best cost and the generations done.
"""

import random
import time

import numpy as np

from egacli._ga.recipe import Recipe


def deap_ga(costs: np.ndarray, recipe: Recipe, seed: int, seconds: float) -> tuple[float, int]:
    """Tournaments of three, PMX, index shuffling, and a hall of fame of one as the elite."""
    from deap import algorithms, base, creator, tools

    if not hasattr(creator, "Permutation"):
        creator.create("Cost", base.Fitness, weights=(-1.0,))
        creator.create("Permutation", list, fitness=creator.Cost)
    random.seed(seed)
    n, rows = len(costs), costs.tolist()
    toolbox = base.Toolbox()
    toolbox.register("mate", tools.cxPartialyMatched)
    toolbox.register("mutate", tools.mutShuffleIndexes, indpb=2 / n)
    elite = tools.HallOfFame(1)

    def evaluate(population: list) -> None:
        for individual in population:
            if not individual.fitness.valid:
                individual.fitness.values = (sum(map(list.__getitem__, rows, individual)),)
        elite.update(population)

    deadline = time.process_time() + seconds
    population = [creator.Permutation(random.sample(range(n), n)) for _ in range(recipe.psize)]
    evaluate(population)
    generations = 0
    while generations < recipe.mgen and time.process_time() < deadline:
        parents = tools.selTournament(population, recipe.psize - 1, tournsize=3)
        population = [*algorithms.varAnd(parents, toolbox, recipe.pc, recipe.pm), elite[0]]
        evaluate(population)
        generations += 1
    return elite[0].fitness.values[0], generations


def pymoo_ga(costs: np.ndarray, recipe: Recipe, seed: int, seconds: float) -> tuple[float, int]:
    """Binary tournaments, OX, inversion, and survival of the best of parents and children.

    Duplicate elimination is off: it is slow, and ends the run early on a small problem.
    """
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    n = len(costs)

    class Assignment(Problem):
        def _evaluate(self, permutations: np.ndarray, out: dict, *_: object, **__: object) -> None:
            out["F"] = costs[np.arange(n), permutations].sum(axis=1)

    deadline = time.process_time() + seconds
    ga = GA(
        pop_size=recipe.psize,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(prob=recipe.pc),
        mutation=InversionMutation(prob=recipe.pm),
        eliminate_duplicates=False,
    )
    problem = Assignment(n_var=n, n_obj=1, xl=0, xu=n - 1, vtype=int)
    ga.setup(problem, termination=("n_gen", recipe.mgen + 1), seed=seed)
    generations = -1  # its first step makes the initial population
    while ga.has_next() and time.process_time() < deadline:
        ga.next()
        generations += 1
    return float(ga.opt[0].F[0]), generations


def pygad_ga(costs: np.ndarray, recipe: Recipe, seed: int, seconds: float) -> tuple[float, int]:
    """Tournaments of three, one-point crossover with duplicate genes repaired, swap mutation of
    every child, and one elite."""
    import pygad

    n = len(costs)
    deadline = time.process_time() + seconds
    start = np.random.default_rng(seed).permuted(np.tile(np.arange(n), (recipe.psize, 1)), axis=1)
    ga = pygad.GA(
        num_generations=recipe.mgen,
        num_parents_mating=recipe.psize // 2,
        initial_population=start,
        fitness_func=lambda _, batch, __: -costs[np.arange(n), np.asarray(batch)].sum(axis=1),
        fitness_batch_size=recipe.psize,
        gene_type=int,
        gene_space=list(range(n)),
        allow_duplicate_genes=False,
        parent_selection_type="tournament",
        crossover_type="single_point",
        crossover_probability=recipe.pc,
        mutation_type="swap",
        keep_elitism=1,
        on_generation=lambda _: "stop" if time.process_time() > deadline else None,
        random_seed=seed,
        suppress_warnings=True,
    )
    ga.run()
    best, fitness, _ = ga.best_solution(ga.last_generation_fitness)
    if len(set(best)) != n:
        raise SystemExit("PyGAD's best is not a permutation")
    return -float(fitness), ga.generations_completed


PEERS = {"DEAP": deap_ga, "pymoo": pymoo_ga, "PyGAD": pygad_ga}
