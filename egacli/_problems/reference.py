"""What a run is measured against."""

import math
from dataclasses import dataclass
from decimal import Decimal

from egacli._numbers import EXACT

OPTIMUM = "optimum"


@dataclass(frozen=True)
class Reference:
    """Runs and references keep their values as exact text, which only this class interprets."""

    value: str
    source: str = OPTIMUM  # how it is known

    def measures(self, value: str | None) -> dict[str, object]:
        """A run's columns in runs.csv. None is a run that found no solution."""
        if value is None:
            return {"success": False, "gap": math.nan}
        gap = EXACT.subtract(Decimal(value), Decimal(self.value))
        return {"success": not gap, "gap": abs(float(gap))}
