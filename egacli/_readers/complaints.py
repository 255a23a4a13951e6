"""When a table's costs are text, say what is wrong with the whole, and what would work."""

import re
import shlex
from collections import Counter
from collections.abc import Sequence

from egacli._errors import InputError, counted, listing, quoted
from egacli._readers.cells import Kind, cell_text, interval_advice, spelling
from egacli._readers.headings import is_sure_choice_heading
from egacli._readers.options import Reading
from egacli._readers.roles import Table

_MOST_CELLS, _MOST_WORDS = 200_000, 12
_LIST = re.compile(r"[^,;|>]+([,;|>][^,;|>]+)+")
_SURE_LIMIT = re.compile(r"(max(imum)?\.? )?(capacit(y|ies)|limits?|slots|seats|quota)( \(.*\))?")
_LIKELY_LIMIT = re.compile(
    r"suppl(y|ies)|demands?|places|spots|shifts|required|requirements?|needed|availab(le|ility)"
    r"|(max|min)(imum)?[ _.]\w+|maximum|minimum|.*\b(capacity|limit|slots|seats|quota)\b.*"
)


def refuse_choices(table: Table, reading: Reading) -> None:
    """Headings such as `choice 1` stand over machines' names, and not over their costs."""
    headings = [
        cell_text(table.top[c]) for c in table.columns[:50] if is_sure_choice_heading(table.top[c])
    ]
    is_most = len(headings) > 1 or (len(headings) == 1 and len(table.columns) == 2)
    if is_most and not reading.options.layout and not reading.options.score:
        raise InputError(
            f"{table.grid.place(0)}: the headings {listing(headings, most=3)} look like ranked "
            "choices. Pass --layout choices, or --layout matrix if they are machines."
        )


def check_for_limits(rows: Sequence[object], columns: Sequence[object], reading: Reading) -> None:
    """A row or column that is called capacity is no job or machine, unless the user says so."""
    if reading.options.layout:
        return
    ends = [*rows[:1], *rows[1:][-2:]]
    suspects = [
        (option, str(label))
        for option, labels in (("--per-row", columns), ("--per-column", ends))
        for label in labels
        if isinstance(label, str) and _LIKELY_LIMIT.fullmatch(spelling(label))
    ]
    if not suspects:
        return
    by_option = dict(reversed(suspects))
    flags = " ".join(
        f"{option} {shlex.quote(by_option[option])}" for option in sorted(by_option, reverse=True)
    )
    names = " and ".join(by_option.values())
    has_other_limits = reading.options.per_row is not None or reading.options.per_column is not None
    is_sure = any(_SURE_LIMIT.fullmatch(spelling(label)) for _, label in suspects)
    if (
        len(by_option) == 2
        or is_sure
        or (has_other_limits and re.search("(?i)supply|demand", names))
    ):
        raise InputError(
            f"{reading.file}: {names} may be limits, not costs. Pass {flags}, and --repeats if "
            "a pair may be used more than once. For costs, pass --layout matrix."
        )
    reading.notes.append(f"{names} was read as costs. If it holds limits, pass {flags}.")


def about_text(
    table: Table, rows: Sequence[int], columns: Sequence[int], reading: Reading
) -> InputError | None:
    """None for a stray word, which its own place explains best."""
    grid, words, numbers = table.grid, list[tuple[int, int, str]](), 0
    for row in rows[: 1 + _MOST_CELLS // len(columns)]:
        cells = grid.cells(row)
        kinds = [(c, grid.kind(cells[c])) for c in columns if c < len(cells)]
        words += [(row, c, cell_text(cells[c])) for c, kind in kinds if kind is Kind.TEXT]
        numbers += sum(kind is Kind.NUMBER for _, kind in kinds)
    if not words or (len(words) == 1 and numbers and not reading.options.score):
        return None
    row, column, first = words[0]
    if advice := interval_advice(first):
        return InputError(f"{grid.place(row, column)}: {quoted(first)} is not a number. {advice}")
    distinct = list({spelling(word): word for *_, word in words}.values())
    by_column = Counter(column for _, column, _ in words)
    if not numbers and 2 * sum(bool(_LIST.fullmatch(word)) for *_, word in words) > len(words):
        return InputError(
            f"{reading.file}: holds lists such as {quoted(first)}, and no costs. If each row lists "
            "its choices, best first, pass --layout choices."
        )
    are_ratings = len(distinct) <= _MOST_WORDS and not any(re.match(r"[-+\d]", w) for w in distinct)
    if are_ratings and (reading.options.score or len(by_column) > 1 or not numbers):
        flags = " ".join(f"--score {shlex.quote(f'{word}=COST')}" for word in distinct)
        choices = "" if numbers else " If the words are ranked choices, pass --layout choices."
        return InputError(
            f"{grid.place(row, column)}: the words {listing(distinct)} need a cost. Pass {flags}, "
            f"with a number or x for each COST.{choices}"
        )
    if not numbers:
        return InputError(
            f"{reading.file}: holds no table of costs that egap can read: its cells are text, such "
            f"as {quoted(first)}. Write bare numbers, or pass --layout choices for ranked choices."
        )
    more = counted(len(words) - 1, "more cell")
    if len(words) == 1:
        return None
    what = f"{grid.place(row, column)}: {quoted(first)} is not a number, like {more}"
    if len(by_column) == 1 and len(columns) > 1:
        name = shlex.quote(table.name(column, header=rows[0] > 0))
        return InputError(
            f"{what} in that column. Write costs, or leave it out with --ignore {name}."
        )
    return InputError(f"{what}. Write a bare number in each, or x for a forbidden pair.")
