from pathlib import Path

import click

from egacli._cli import console, options


@click.command("report")
@click.argument("folder", metavar="DIR", type=options.PATH)
@options.force
def command(folder: Path, force: bool) -> None:
    """Rebuild a folder's tables, statistics, figures and page.

    Works from the stored runs, and runs no GA. For the whole of Table 3 it also prints a verdict
    on each of the paper's claims.

    \b
    Example:
      egap report results
    """
    from egacli._conduct import report_again

    outputs = report_again(folder, console.note, force)
    for verdict in outputs.verdicts:
        console.show(console.wrapped(verdict) + "\n")
    for line in outputs.caveats + outputs.conclusions:
        console.note(line)
    console.show(f"{folder / 'report.html'}\n")
