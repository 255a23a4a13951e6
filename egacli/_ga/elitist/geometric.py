"""The number of failures before a success: the gap between mutants, and a selected rank."""

import math

from numpy.random import Generator

from egacli._ga.runtime.compiling import inlined


def geometric_scale(chance: float) -> float:
    """What `draw_geometric` needs to know of the chance of success."""
    return 0.0 if chance == 1 else -1 / math.log1p(-max(chance, 1e-300))


@inlined
def draw_geometric(scale: float, rng: Generator) -> int:
    """Faster than `rng.geometric`, which takes a logarithm on every call."""
    return int(min(rng.standard_exponential() * scale, 1e18))


@inlined
def draw_rank(ranks: int, scale: float, rng: Generator) -> int:
    """A geometric draw that wraps round at `ranks` still has geometric weights."""
    rank = draw_geometric(scale, rng)
    return rank - ranks * math.floor(rank / ranks)  # as rank % ranks, but several times faster
