"""Everything that defines a search but the problem and the seed. Plain data, without numba."""

from dataclasses import dataclass

CROSSOVERS = ("MWAX", "MBX", "REX", "PMX", "OX")
MUTATIONS = ("REM", "CEM", "IM", "DM")
# GA-X's operators read the costs, and run in GA-X's own generation loop.
GAX_CROSSOVER = "BEST-CYCLE"
GAX_MUTATIONS = ("CHAIN", "FIXED-CHAIN")


@dataclass(frozen=True)
class UserOperator:
    """A function in a user's file. It carries the source, so that a worker needs no file."""

    file: str
    function: str
    source: str

    def __str__(self) -> str:
        return f"{self.file}:{self.function}"


Operator = str | UserOperator


@dataclass(frozen=True)
class Recipe:
    crossover: Operator
    mutation: Operator
    psize: int
    mgen: int
    pc: float
    pm: float
    rank_p: float = 0.1
    stagnation: int | None = None
    time_limit: float | None = None
    stop_at_optimum: bool = False

    @property
    def is_gax(self) -> bool:
        return self.crossover == GAX_CROSSOVER

    @property
    def user_operators(self) -> dict[str, UserOperator]:
        operators = {"crossover": self.crossover, "mutation": self.mutation}
        return {role: op for role, op in operators.items() if isinstance(op, UserOperator)}
