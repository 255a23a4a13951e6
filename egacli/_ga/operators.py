"""From an operator's name to its compiled function."""

from typing import Any

from egacli._ga import crossover, mutation
from egacli._ga.compiling import CROSSOVER, MUTATION, entry_point
from egacli._ga.mating import Shortcuts
from egacli._ga.recipe import Operator, UserOperator
from egacli._ga.user_operators import compile_crossover, compile_mutation

_CROSSOVERS = {
    "MWAX": (crossover.mwax, Shortcuts(keeps_twins=True)),
    "MBX": (crossover.mbx, Shortcuts(keeps_twins=True)),
    "REX": (crossover.rex, Shortcuts(mixes_nothing=True)),
    "PMX": (crossover.pmx, Shortcuts(keeps_twins=True)),
    "OX": (crossover.ox, Shortcuts(keeps_twins=True)),
}
_MUTATIONS = {"REM": mutation.rem, "CEM": mutation.cem, "IM": mutation.im, "DM": mutation.dm}


def load_crossover(operator: Operator) -> tuple[Any, Shortcuts]:
    if isinstance(operator, UserOperator):
        return compile_crossover(operator), Shortcuts()
    function, shortcuts = _CROSSOVERS[operator]
    return entry_point(function, CROSSOVER), shortcuts


def load_mutation(operator: Operator) -> Any:
    if isinstance(operator, UserOperator):
        return compile_mutation(operator)
    return entry_point(_MUTATIONS[operator], MUTATION)
