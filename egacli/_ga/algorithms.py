"""The table of algorithms. A version that names none gets the first that takes its operators."""

from egacli._ga import elitist, gax

ALGORITHMS = {algorithm.name: algorithm for algorithm in (elitist.ALGORITHM, gax.ALGORITHM)}
VERSIONS = tuple(version for algorithm in ALGORITHMS.values() for version in algorithm.versions)
