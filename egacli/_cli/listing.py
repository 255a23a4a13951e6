import click

from egacli import _catalogue
from egacli._cli import console


@click.command("list")
def command() -> None:
    """List the built-in versions and problems.

    \b
    Example:
      egap list
    """
    from egacli._experiment.problems import built_in_problem
    from egacli._experiment.versions import built_in_version
    from egacli._report.render import Table, render

    versions = [
        [
            version.name,
            version.settings["crossover"],
            version.settings["mutation"],
            "egap's own, not from the paper" if version.is_gax else "the paper",
        ]
        for version in map(built_in_version, _catalogue.VERSIONS)
    ]
    problems = [
        [
            problem.name,
            "{} x {}".format(*problem.shape),
            problem.objective,
            "restored: see `egap show`" if problem.restored else "as printed",
            problem.forbidden_count,
        ]
        for problem in map(built_in_problem, _catalogue.PROBLEMS)
    ]
    tables = (
        Table(["Version", "Crossover", "Mutation", "Source"], versions, 4),
        Table(["Problem", "Shape", "Objective", "Matrix", "Forbidden pairs"], problems, 4),
    )
    console.show("\n".join(render(table, "text") for table in tables))
