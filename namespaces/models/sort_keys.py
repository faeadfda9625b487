"""Make the keys by which pages sort names, so that 2 comes before 10, and 007 before 99.

A sort key is an equivalence key in which each number is rewritten in three parts: its length as two
digits, the number without its leading zeros, and one "#" for each leading zero.

    urn:x:10   ->  urn:x:0210
    urn:x:007  ->  urn:x:017##

No name contains a "#", so `key_of` can turn a sort key back into the equivalence key.

The sort key is made in Python and stored. The database could compute it only with a custom
function, which SQLite's own tools would lack when they open the file.
"""

import re
from string import digits

MOST_DIGITS = 40  # Longer numbers sort last, and among themselves as text.
_NUMBER = re.compile("[0-9]+")
_SORTABLE_NUMBER = re.compile("[0-9]{2}(?P<digits>[0-9]*)(?P<zeros>#*)")
_LENGTHS = [f"{length:02}" for length in range(MOST_DIGITS + 1)]  # "00", "01", "02" and so on


def sort_key(key: str) -> str:
    return _NUMBER.sub(_sortable, key)


def key_of(sort_key: str) -> str:
    return _SORTABLE_NUMBER.sub(lambda found: "0" * len(found["zeros"]) + found["digits"], sort_key)


def sort_prefixes(prefix: str) -> list[str]:
    """Return, in order, the prefixes of the sort keys of the names under a prefix.

    Usually there is just one. But "urn:isbn:978" ends within a number of unknown length, so it
    gives one for each length: "urn:isbn:03978", "urn:isbn:04978" and so on. These also match names
    with leading zeros, such as "urn:isbn:0978", which the caller must filter out.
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
