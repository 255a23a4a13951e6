from pathlib import Path

import click

from egacli._cli import console, options
from egacli._errors import InputError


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
    from egacli._experiment.folder import check_may_replace, locked
    from egacli._experiment.store import STORE_FILE, open_store

    if not (folder / STORE_FILE).is_file():
        raise InputError(
            f"{folder}: has no stored runs ({STORE_FILE}). `egap table3` and `egap experiment` "
            "make them."
        )
    from egacli._report.outputs import write_outputs

    with locked(folder, console.note), open_store(folder) as store:
        if not force:
            check_may_replace(folder, None)
        written = write_outputs(folder, store, with_report=True)
    for verdict in written.verdicts:
        console.show(console.wrapped(verdict) + "\n")
    for line in written.notes:
        console.note(line)
    console.show(f"{folder / 'report.html'}\n")
