"""Work out whether 04.03.2024 has its day or its month first, from its column's other dates.

This does not use dateutil, which would turn a bare year such as 2021 into a full date.
"""

import re

# A date such as 04.03.2024 or 4/3/2024. The groups are the first number, the separator, the second
# number and the year.
_NUMERIC = re.compile(r"([0-9]{1,2})([-/. ]+)([0-9]{1,2})[-/. ]+([0-9]{4})(?![0-9])")
MONTHS = 12


class DateOrder:
    """The order of day and month in one column, as shown by dates such as 25.03.2024."""

    def __init__(self) -> None:
        # Kept for each separator, so that 25.03.2024 says nothing about 04/03/2024.
        self._orders_seen: dict[str, set[str]] = {}

    def learn_from(self, text: str) -> None:
        """Note the order of a date that can be read in only one way."""
        found = _NUMERIC.match(text)
        if not found:
            return
        first, second = int(found[1]), int(found[3])
        separator = found[2].strip()
        if first > MONTHS >= second:
            self._orders_seen.setdefault(separator, set()).add("day first")
        elif second > MONTHS >= first:
            self._orders_seen.setdefault(separator, set()).add("month first")

    def settled(self, text: str) -> str:
        """Return a date as YYYY-MM-DD if the column has shown just one order, or else unchanged."""
        found = _NUMERIC.match(text)
        if not found:
            return text
        first, separator, second, year = found.groups()
        orders = self._orders_seen.get(separator.strip())
        if orders == {"day first"}:
            day, month = first, second
        elif orders == {"month first"}:
            month, day = first, second
        else:
            return text
        rest = text[found.end() :]  # such as a time of day
        return f"{year}-{month:0>2}-{day:0>2}{rest}"


def has_two_readings(text: str) -> bool:
    """Return whether swapping a date's day and month would give another date."""
    found = _NUMERIC.match(text)
    if not found:
        return False
    first, second = int(found[1]), int(found[3])
    return first != second and max(first, second) <= MONTHS
