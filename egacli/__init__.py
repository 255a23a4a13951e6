"""Elitist genetic algorithms for the assignment problem.

The names in `__all__` are the whole public API. Every module with a leading underscore is private.
"""

from egacli._api import Pair, Solution, experiment, run, solve
from egacli._errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError", "Pair", "Solution", "experiment", "run", "solve"]
