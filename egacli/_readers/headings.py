"""What a heading says about the cells below it."""

import re

from egacli._readers.cells import Cell, spelling

_WISH = r"(choices?|pref(erence)?s?|wish(es)?|picks?|priority|rank(ing)?|wahl|wunsch|choix|voeu)"
_PLACE = (
    r"(#? ?\d+|\d+(st|nd|rd|th|\.)|first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|top)"
)
_CHOICE = re.compile(
    rf"(?<![a-z]){_WISH}[ _-]*{_PLACE}(?!\w)|(?<!\w){_PLACE}[ _-]*(\w+ )?{_WISH}\b"
)
_ALONE = re.compile(
    r"(\w+ )?(choices?|preferences?|prefs|wish(es)?|ranking)|\d+(st|nd|rd|th)|first|second|third"
)
_NAMES = re.compile(
    r"(.*[ _])?(names?|id|e-?mail( address)?)|surname|students?|person|people|who|workers?"
    r"|employees?|participants?|applicants?|time ?stamp|#"
)


def is_choice_heading(cell: Cell) -> bool:
    """Such as `choice 1`, `2nd preference` or `wishes`."""
    text = spelling(cell)
    return bool(_CHOICE.search(text) or _ALONE.fullmatch(text))


def is_sure_choice_heading(cell: Cell) -> bool:
    """Unlike `First` or `2nd`, which could be shifts or floors."""
    return is_choice_heading(cell) and bool(re.search(_WISH, spelling(cell)))


def is_heading_of_names(cell: Cell) -> bool:
    return bool(_NAMES.fullmatch(spelling(cell)))
