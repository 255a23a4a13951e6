"""Results go to standard output; notes and progress go to standard error."""

import sys
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from egacli._errors import InputError
from egacli._report.escaping import printable


def show(text: str) -> None:
    """Print a result that ends with a newline, in whatever characters the terminal has."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding), nl=False)
    except BrokenPipeError:
        raise  # click exits quietly
    except OSError as error:
        raise InputError(f"standard output cannot be written: {error.strerror}") from None


def note(text: str) -> None:
    line = printable(text)
    if sys.stderr.isatty():
        line = wrapped(line).rstrip()
    click.echo(line, err=True)


def wrapped(text: str) -> str:
    lines = textwrap.wrap(printable(text), 100, break_on_hyphens=False, break_long_words=False)
    return "\n".join(lines) + "\n"


@contextmanager
def progress(runs: int) -> Iterator[Callable[[int], None]]:
    hidden = not (sys.stderr.isatty() and runs)
    with click.progressbar(
        length=runs, label="Runs", show_pos=True, show_eta=True, file=sys.stderr, hidden=hidden
    ) as bar:
        yield bar.update
