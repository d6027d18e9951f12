"""Names and remarks that the formats share."""

import re
from collections.abc import Collection, Iterable

USER_CUTS = "user cuts are kept as ordinary rows"
SIGN_IN_NAME = "a sign or an invisible character is read as part of a name"
# The most characters of a word that a message quotes: a damaged file may be one huge word.
QUOTED = 60
# The number written for a side without a bound. It is beyond what other readers take as infinite.
WRITTEN_INFINITY = 1e30
# GLPK takes names of up to 255 bytes, and a prefix or a suffix may be added.
_NAME_BYTES = 240


def unique(names: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """The names, with a suffix on each repeat. A name that `reserved` has at the same place goes first."""
    names = list(names)
    owner: dict[str, int] = {}
    for k, name in (*enumerate(reserved), *enumerate(names)):
        owner.setdefault(name, k)
    suffixes: dict[str, int] = {}
    for k, name in enumerate(names):
        while owner.setdefault(names[k], k) != k:
            suffixes[name] = suffixes.get(name, 1) + 1
            names[k] = f"{name}_{suffixes[name]}"
    return names


def legal(
    names: list[str], banned: re.Pattern[str], bad_start: re.Pattern[str], keywords: Collection[str]
) -> list[str]:
    """Names that a format can hold: `_` for each banned character, and before a bad start or a keyword."""
    cleaned = (
        banned.sub("_", name).encode(errors="replace")[:_NAME_BYTES].decode(errors="ignore") for name in names
    )
    return unique(
        (
            f"_{name}" if not name or bad_start.match(name) or name.lower() in keywords else name
            for name in cleaned
        ),
        names,
    )


def summary(remark: str, places: list[str]) -> str:
    """One warning for all the places, with the first as the example."""
    return f"{remark} ({places[0]}{f', and {len(places) - 1} more' if places[1:] else ''})"
