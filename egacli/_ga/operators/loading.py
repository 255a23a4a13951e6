"""From an operator's name to the compiled function that an engine calls."""

from functools import cache
from typing import Any, NamedTuple

from egacli._ga.operators import crossovers, mutations, user
from egacli._ga.recipe import Operator, UserOperator
from egacli._ga.runtime.compiling import CROSSOVER, MUTATION, entry_point, named


class Shortcuts(NamedTuple):
    """What a crossover promises about itself. Each promise lets the engine skip some calls."""

    keeps_within: int = -1  # parents that differ in at most so many columns come back as they are
    mixes_nothing: bool = False  # each child follows from one parent alone, by one fixed rule


_CROSSOVERS = {
    "MWAX": (crossovers.mwax, Shortcuts(keeps_within=3)),
    "MBX": (crossovers.mbx, Shortcuts(keeps_within=2)),
    "REX": (crossovers.rex, Shortcuts(mixes_nothing=True)),
    "PMX": (crossovers.pmx, Shortcuts(keeps_within=2)),
    "OX": (crossovers.ox, Shortcuts(keeps_within=0)),
}
_MUTATIONS = {"REM": mutations.rem, "CEM": mutations.cem, "IM": mutations.im, "DM": mutations.dm}


def load_crossover(operator: Operator) -> tuple[Any, Shortcuts]:
    if isinstance(operator, UserOperator):
        return user.compile_crossover(operator), Shortcuts()
    function, shortcuts = _CROSSOVERS[operator]
    return as_crossover(function), shortcuts


def load_mutation(operator: Operator) -> Any:
    if isinstance(operator, UserOperator):
        return user.compile_mutation(operator)
    return as_mutation(_MUTATIONS[operator])


@cache
def as_crossover(function: Any) -> Any:
    """Engines hand every operator the costs, which the built-in ones do not read."""

    def crossover(first: Any, second: Any, rng: Any, spare: Any, costs: Any) -> None:
        function(first, second, rng, spare)

    return entry_point(named(crossover, function.__name__), CROSSOVER)


@cache
def as_mutation(function: Any) -> Any:
    def mutation(chromosome: Any, rng: Any, costs: Any) -> None:
        function(chromosome, rng)

    return entry_point(named(mutation, function.__name__), MUTATION)
