"""The order of a register, in which 2 comes before 10, and 007 before 99.

A sort key is an equivalence key in which each number is written as two digits for its length, then
the number without its leading zeros, and then a "#" for each of those. So "urn:x:10" gives
"urn:x:0210", and "urn:x:007" gives "urn:x:017##". No name has a "#", so each can be read back.

The key is made in Python and stored. An index on an expression would need a function that SQLite's
own tools lack.
"""

import re
from string import digits

MOST_DIGITS = 40  # Longer numbers sort last, and among themselves as text.
_NUMBER = re.compile("[0-9]+")
_SORTABLE_NUMBER = re.compile("[0-9]{2}(?P<digits>[0-9]*)(?P<zeros>#*)")
_LENGTHS = [f"{length:02}" for length in range(MOST_DIGITS + 1)]


def sort_key(key: str) -> str:
    return _NUMBER.sub(_sortable, key)


def key_of(sort_key: str) -> str:
    return _SORTABLE_NUMBER.sub(lambda found: "0" * len(found["zeros"]) + found["digits"], sort_key)


def sort_prefixes(prefix: str) -> list[str]:
    """Return, in order, how the sort keys of the names under a prefix can begin.

    There is one way, unless the prefix ends within a number, as "urn:isbn:978" does. Then there is
    one for each length that the whole number may have, and those also take in "urn:isbn:0978".
    """
    start = prefix.rstrip(digits)
    if start == prefix:
        return [sort_key(prefix)]
    number = prefix.removeprefix(start).lstrip("0")
    shortest = min(len(number), MOST_DIGITS)
    return [sort_key(start) + length + number for length in _LENGTHS[shortest:]]


def _sortable(found: re.Match[str]) -> str:
    number = found[0].lstrip("0")
    zeros = len(found[0]) - len(number)
    return _LENGTHS[min(len(number), MOST_DIGITS)] + number + "#" * zeros
