"""Chu and Beasley's GA for the generalized problem (Computers and Operations Research 24, 1997).

Their paper was not at hand. The steps are a model's recollection, checked against its results.
"""

from egacli._ga.algorithm import STOP_RULES, Algorithm

ALGORITHM = Algorithm(
    name="chu-beasley",
    title="Chu and Beasley's GA",
    source="Chu and Beasley (1997), as recalled",
    versions=("GA-CB",),
    settings=("psize", "pc", "pm", *STOP_RULES),
    crossovers=("ONE-POINT",),
    mutations=("SWAP",),
    takes_user_operators=True,
    engines={"generalized": f"{__name__}.engine"},
    evaluations="each child counts as one, also a duplicate",
    caveat="Chu and Beasley's GA, from a model's recollection of their paper",
)
