"""What one cell says: a number as people write it, a forbidden mark, nothing, or text."""

import re
from decimal import Decimal
from enum import Enum, auto
from numbers import Real
from typing import Any, NamedTuple

Cell = Any  # text from a text file; also numbers, dates and None from workbooks and Python

FORBIDDEN_MARKS = frozenset(
    ["x", "-", "m", "inf", "+inf", "infinity", ".inf", "\u221e", "\u00d7", "\u2013", "\u2014"]
) | {"\u2212"}
MINUS_INFINITY = frozenset(["-inf", "-infinity", "-.inf", "-\u221e", "\u2212inf", "\u2212\u221e"])
_MISSING = re.compile(r"[-+.]?nan|n/?a|<na>|null|none|#n/a|#[a-z/0]+[!?]|err:\d+")
_PLAIN = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))
_MINUS_SIGNS = dict.fromkeys(map(ord, "\u2212\u2012\u2013\uff0d"), "-")

_CURRENCY = (
    r"(?:US|R|C|A|NZ|HK)?\$|[\u00a2-\u00a5\u20a0-\u20c0\uffe5]"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|z\u0142|K\u010d|Rs\.?"
)
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?)\s*(?P<before>{_CURRENCY})?\s*(?P<inner_sign>[-+]?)"
    rf"(?P<body>[\d.,](?:[\d.,'\u2019\s]*[\d.,])?)(?P<exponent>[eE][-+]?\d{{1,6}})?"
    rf"\s*(?P<after>{_CURRENCY})?"
)
_BODY = {
    mark: re.compile(
        # Groups of three, or India's groups of two before the last three.
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<gap>[{grouping}'\u2019\s])(?:\d{{3}}(?P=gap))*\d{{3}}"
        rf"|[1-9]\d?(?:[{grouping}]\d\d)+[{grouping}]\d{{3}})(?:[{point}](?P<fraction>\d*))?"
    )
    for mark, point, grouping in (("point", ".", ","), ("comma", ",", "."))
}
_LONGEST_NUMBER = 500


class Kind(Enum):
    EMPTY = auto()
    FORBIDDEN = auto()
    NUMBER = auto()
    MISSING = auto()  # NaN, or a spreadsheet's error
    TEXT = auto()


class Amount(NamedTuple):
    value: Decimal
    currency: str


def cell_text(cell: Cell) -> str:
    """The cell as a person sees it."""
    if isinstance(cell, str):
        return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else str(cell)


def kind_of(cell: Cell) -> Kind:
    text = cell_text(cell)
    if not text:
        return Kind.EMPTY
    if _PLAIN.fullmatch(text):
        return Kind.NUMBER
    if text.lower() in FORBIDDEN_MARKS or text.lower() in MINUS_INFINITY:
        return Kind.FORBIDDEN
    if _MISSING.fullmatch(text.lower()):
        return Kind.MISSING
    if is_number(cell) or parse_amount(text, "point") or parse_amount(text, "comma"):
        return Kind.NUMBER
    return Kind.TEXT


def is_number(cell: Cell) -> bool:
    """True for a number that did not come as text."""
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def whole_number(cell: Cell) -> int | None:
    """The value of a cell that could be an index."""
    text = cell_text(cell)
    return int(text) if text.isdecimal() and len(text) < 19 else None


def parse_amount(text: str, decimal_mark: str) -> Amount | None:
    """The exact number that the text means with this decimal mark, if any."""
    if len(text) > _LONGEST_NUMBER:
        return None
    text = " ".join(text.translate(_MINUS_SIGNS).split())
    if text.startswith("(") and text.endswith(")"):  # accountants' negative
        text = f"-{text[1:-1].strip()}"
    dressed = _DRESSED.fullmatch(text)
    if not dressed or (dressed["sign"] and dressed["inner_sign"]):
        return None
    body = _BODY[decimal_mark].fullmatch(dressed["body"])
    if not body or not (body["whole"] or body["fraction"]):
        return None
    sign, whole = dressed["sign"] + dressed["inner_sign"], re.sub(r"\D", "", body["whole"])
    value = Decimal(f"{sign}{whole}.{body['fraction'] or ''}{dressed['exponent'] or ''}")
    return Amount(value, dressed["before"] or dressed["after"] or "")
