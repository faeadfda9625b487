"""The order of a register, in which 2 comes before 10.

A sort key is an equivalence key with two digits before each number, which say how long that
number is. So "urn:x:2" gives "urn:x:012", and "urn:x:10" gives "urn:x:0210". Leading zeros count
as digits. No two keys have the same sort key, and each can be read back.
"""

import re
from string import digits

MOST_DIGITS = 40  # Longer numbers sort last, and among themselves as text.
_NUMBER = re.compile("[0-9]+")
_LENGTHS = [f"{length:02}" for length in range(MOST_DIGITS + 1)]


def sort_key(key: str) -> str:
    return _NUMBER.sub(_with_length, key)


def key_of(sort_key: str) -> str:
    return _NUMBER.sub(lambda number: number[0][2:], sort_key)


def sort_prefixes(prefix: str) -> list[str]:
    """Return, in order, how the sort keys of the names under a prefix can begin.

    There is one way, unless the prefix ends within a number, as "urn:isbn:978" does. Then there is
    one for each length that the whole number may have.
    """
    start = prefix.rstrip(digits)
    number = prefix.removeprefix(start)
    if not number:
        return [sort_key(prefix)]
    shortest = min(len(number), MOST_DIGITS)
    return [sort_key(start) + length + number for length in _LENGTHS[shortest:]]


def _with_length(found: re.Match[str]) -> str:
    number = found[0]
    return _LENGTHS[min(len(number), MOST_DIGITS)] + number
