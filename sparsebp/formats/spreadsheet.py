"""Cells of a CSV file that a spreadsheet must leave as text. Such a cell gets a leading apostrophe."""

import re

_MARK = "'"
_MONTHS = "jan feb mar apr may jun jul aug sep sept oct nov dec"
_LONG_MONTHS = "january february march april june july august september october november december"
_MONTH = "|".join(f"{_MONTHS} {_LONG_MONTHS}".split())
# A number, date or time in some locale: digits and punctuation, with no letters but those of an exponent, a
# month, or the hour. Then the truth values, and errors such as #N/A.
_VALUE = re.compile(
    rf"(?=.*\d)(?!.*\.\.)(?:[\d\W]|(?<=[\d.,])[et](?=[+-]?\d)|(?<=[\d ])[ap]m$|(?<= )[ap]$|{_MONTH})+"
    r"|true|false|#[a-z/0]+[!?]?",
    re.IGNORECASE,
)
_FORMULA = ("=", "+", "-", "@")
# Where a semicolon or a tab separates cells, quotes in the middle of a line protect nothing.
_INNER_FORMULA = re.compile(r"""(?<=[;\t\r\n])(?=[ "']*[=+@-])""")


def without_formula(text: str) -> str:
    """The text, marked if a spreadsheet would run it, or a part after a separator, as a formula."""
    text = _INNER_FORMULA.sub(_MARK, text)
    return _MARK + text if text.lstrip().startswith(_FORMULA) else text


def name_cell(name: str) -> str:
    """The same, and marked too if it would become a value, or starts with the mark."""
    cell = without_formula(name)
    is_value = name.startswith(_MARK) or _VALUE.fullmatch(name.strip())
    return _MARK + _INNER_FORMULA.sub(_MARK, name) if is_value or name.lstrip().startswith(_FORMULA) else cell
