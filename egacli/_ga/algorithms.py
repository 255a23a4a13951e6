"""The table of algorithms. A version that names none gets the first that takes its operators."""

from egacli._ga import chu_beasley, elitist, gax

ALGORITHMS = {own.ALGORITHM.name: own.ALGORITHM for own in (elitist, gax, chu_beasley)}
VERSIONS = tuple(version for algorithm in ALGORITHMS.values() for version in algorithm.versions)
