"""Read a template's date, however it is spelled.

"2024-03-19", "19 March 2024" and "19/03/2024" all give the same day. "03/04/2024" could be two
days, so it raises DateError rather than guess.
"""

import datetime
import re

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = (
    r"(?P<month>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>\d{4})"
_GAP = r"[-‐‑–−/.,\s]"
_WEEKDAY = r"(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\.?,? )?"
_TIME = r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|UTC|GMT|[+-]\d\d:?\d\d)?)?"
# The ways to write a date. Each may have a weekday before it and a time after it.
_SPELLINGS = [
    re.compile(rf"{_WEEKDAY}(?<!\d){spelling}(?!\d){_TIME}", re.I | re.A)
    for spelling in (
        # 2024-03-19
        rf"{_YEAR}{_GAP}{{1,3}}(?P<month>\d{{1,2}}){_GAP}{{1,3}}{_DAY}",
        # 2024 Mar 19
        rf"{_YEAR}{_GAP}{{0,3}}{_MONTH}{_GAP}{{0,3}}{_DAY}",
        # 19th of March 2024
        rf"{_DAY}{_GAP}{{0,3}}(?:of )?{_MONTH}{_GAP}{{0,3}}{_YEAR}",
        # March 19, 2024
        rf"{_MONTH}{_GAP}{{0,3}}{_DAY}{_GAP}{{1,3}}{_YEAR}",
        # 19/03/2024 or 03/19/2024, but not "2.1, 2024-03-19", which is a version and then a date
        rf"(?P<first>\d{{1,2}}){_GAP}{{1,2}}(?P<second>\d{{1,2}}){_GAP}{{1,2}}{_YEAR}"
        r"(?![-/]\d\d?[-/]\d)",
        # 20240319
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        # the Chinese, Japanese and Korean form
        rf"{_YEAR} ?[年년] ?(?P<month>\d\d?) ?[月월] ?{_DAY} ?[日일]",
    )
]
# A date with a two-digit year, such as 19/03/24 or 19-Mar-24.
_SHORT_YEAR = re.compile(rf"(?<!\d)\d\d?[-/. ]?(?:[-/.]\d\d?[-/.]|{_MONTH}[-/. ]?)\d\d(?!\d)", re.I)


class DateError(ValueError):
    """The text names no single day. The message completes "The date …"."""

    def __init__(self, reason: str, *, is_ambiguous: bool = False) -> None:
        super().__init__(reason)
        self.is_ambiguous = is_ambiguous


def read_date(text: str) -> tuple[datetime.date, str]:
    """Return the first date in a text, and the text without it, or raise DateError."""
    searches = (spelling.search(text[:500]) for spelling in _SPELLINGS)
    matches = [match for match in searches if match]
    if not matches:
        if _SHORT_YEAR.search(text[:500]):
            raise DateError("does not show which number is the year", is_ambiguous=True)
        raise DateError("does not name a day, a month and a year")
    match = min(matches, key=lambda match: match.start())
    parts = match.groupdict()
    if "first" in parts:  # Either number could be the month, so try both orders.
        readings = [(parts["first"], parts["second"]), (parts["second"], parts["first"])]
    else:
        readings = [(parts["month"], parts["day"])]
    possible = {_date_or_none(parts["year"], month, day) for month, day in readings}
    days = sorted(day for day in possible if day is not None)
    if not days:
        raise DateError("is not a day of the calendar")
    if len(days) > 1:
        raise DateError(f"could be {days[0]} or {days[1]}", is_ambiguous=True)
    return days[0], text[: match.start()] + text[match.end() :]


def starts_with_date(text: str) -> bool:
    return any(spelling.match(text) for spelling in _SPELLINGS)


def _date_or_none(year: str, month: str, day: str) -> datetime.date | None:
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
    try:
        return datetime.date(int(year), number, int(day))
    except ValueError:
        return None
