"""Tell from a column's other dates whether 04.03.2024 has its day or its month first."""

import re

_NUMERIC = re.compile(r"([0-9]{1,2})([-/. ]+)([0-9]{1,2})[-/. ]+([0-9]{4})(?![0-9])")
MONTHS = 12


class DateOrder:
    def __init__(self) -> None:
        self.day_is_first: dict[str, set[bool]] = {}  # by the mark between the numbers

    def is_in_doubt(self, text: str) -> bool:
        """Learn from a date, and return whether it can be read in two ways."""
        if not (found := _NUMERIC.match(text)):
            return False
        first, second = int(found[1]), int(found[3])
        if (first > MONTHS) != (second > MONTHS):
            self.day_is_first.setdefault(found[2].strip(), set()).add(first > MONTHS)
        return has_two_readings(text)

    def settled(self, text: str) -> str:
        """Return a date as YYYY-MM-DD if all the others agree on the order, or else as it is."""
        found = _NUMERIC.match(text)
        if not found or len(orders := self.day_is_first.get(found[2].strip(), set())) != 1:
            return text
        day, month = (found[1], found[3]) if True in orders else (found[3], found[1])
        return f"{found[4]}-{month:0>2}-{day:0>2}{text[found.end() :]}"


def has_two_readings(text: str) -> bool:
    found = _NUMERIC.match(text)
    if not found:
        return False
    first, second = int(found[1]), int(found[3])
    return first != second and max(first, second) <= MONTHS
