"""What a user can say about a file, and what the reader says back."""

from dataclasses import dataclass, field

LAYOUTS = ("matrix", "pairs", "orlib-dense", "orlib-sparse", "yaml")
DECIMAL_MARKS = ("point", "comma")
TOTALS = ("drop", "keep")


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a question to the reader. Each field is also a flag of the same name."""

    maximize: bool | None = None
    layout: str | None = None
    sheet: str | None = None
    header: bool | None = None
    row_labels: bool | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    totals: str | None = None
    skip_lines: int | None = None


@dataclass
class Reading:
    """One file being read: its name, the user's options, and the account owed to the user."""

    file: str
    name: str
    options: ReadOptions = field(default_factory=ReadOptions)
    facts: list[str] = field(default_factory=list)  # how it was read: "comma-separated"
    notes: list[str] = field(default_factory=list)  # each guess, with the flag that overrides it
