import os
import re
from typing import Any

import click

from egacli import _catalogue
from egacli._cli import console, options


@click.command("show")
@click.argument("name")
@options.reading
def command(name: str, **flags: Any) -> None:
    """Show a problem's matrix and origin, or a version's settings.

    Given a file, it shows the matrix as egap reads it.

    \b
    Examples:
      egap show AP-7
      egap show GA-4
      egap show costs.xlsx --sheet March
    """
    from egacli._experiment.problems import find_problem
    from egacli._experiment.versions import built_in_version
    from egacli._report.catalogue import problem_text, version_text

    if version := _catalogue.canonical(name, _catalogue.VERSIONS):
        console.show(version_text(built_in_version(version)))
    elif re.fullmatch(r"ga[-_ ]?\w{0,2}", name, re.IGNORECASE) and not os.path.exists(name):
        raise _catalogue.unknown_version(name)
    else:
        console.show(problem_text(find_problem(name, options.read_options(flags), console.note)))
