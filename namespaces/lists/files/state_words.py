"""Read a list's own words for states, and notice them in a column that is not used as the state."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from django.utils import timezone

from urnkit.registration.template.text import quote_excerpt

_ASSIGNED = (
    "assigned|active|live|published|public|current|in use|registered|issued|vergeben|zugewiesen"
    "|aktiv|veröffentlicht|öffentlich|actif|attribuée?|publiée?|activ[oa]|asignad[oa]"
    "|publicad[oa]|attiv[oa]|assegnat[oa]|pubblicat[oa]|actief|toegekend|gepubliceerd|julkaistu"
)
_RESERVED = (
    "reserved|reserviert|réservée?|reservad[oa]|riservat[oa]|gereserveerd|reserverad|varattu"
)
_WITHDRAWN = "withdrawn|zurückgezogen|retirée?|retirad[oa]|ritirat[oa]|ingetrokken"
# These mean "reserved" as a heading or as a state. In other columns they are ordinary values.
_NOT_PUBLIC = (
    "unassigned|not assigned|unpublished|not public|do not publish|embargo(?:ed)?|private"
    "|confidential|internal|vertraulich"
)
_MEANINGS = {
    "assigned": re.compile(_ASSIGNED),
    "reserved": re.compile(f"{_RESERVED}|{_NOT_PUBLIC}"),
    "withdrawn": re.compile(_WITHDRAWN),
    "provisional": re.compile("provisional"),
    "deprecated": re.compile("deprecated"),
}
_PUBLISHED_STATES = ("", "assigned", "provisional", "deprecated")

# "Reserved for the survey" and "Withdrawn (2021)" give a state, and "Reserved seats" does not.
_END = r"(?=\s*(?:$|[^\w\s])|\s+(?:\d|(?:for|until|by|on|in|since|as|pending)\b))"
_SAYS_STATE = re.compile(rf"\W{{0,20}}(?:{_RESERVED}|{_WITHDRAWN}){_END}", re.I)
_STATUS_HEADING = re.compile(
    r"status\b|\b(?:state|zustand|statut|état|estado|stato|tila|visibility)(?:\W*$| of | ?\()"
)
# Headings of columns that hold a yes or a no, by what a yes says.
_TICK_HEADINGS = {
    "public": re.compile(r"(?:is )?(?:public|publish|visible|öffentlich)\W*$"),
    "assigned": re.compile(r"(?:is )?(?:published|active|live|aktiv|veröffentlicht)\W*$"),
    "reserved": re.compile(
        rf"\W*(?:is )?(?:(?:{_RESERVED}){_END}|(?:{_NOT_PUBLIC})(?: until)?\W*$)"
    ),
    "withdrawn": re.compile(rf"\W*(?:is )?(?:{_WITHDRAWN}|deleted){_END}"),
}
_YES = re.compile(r"y|yes|true|1|x|✓|✔|ja|wahr|oui|s[ií]")
# A whole cell that is a year, an ISO day with any time, or a day such as 04.03.2021.
_DATE = re.compile(
    r"(?P<iso>[12]\d{3}(?:-\d\d-\d\d)?)(?:[ t][\d:]+)?|\d\d?[./]\d\d?[./](?P<year>[12]\d{3})"
)
_NO = re.compile(r"no?|false|0|-|–|nein|falsch|non|n/a")


class StateWord(NamedTuple):
    """A cell that seems to give its row's state, though its column is not used for that."""

    number: int  # of its column
    heading: str
    line: int
    text: str

    @property
    def question(self) -> str:
        says = f"says {quote_excerpt(self.text)}" if self.text else "is blank"
        return (
            f"The column “{self.heading}” {says} on line {self.line}, but it is not used as the "
            "state. So that name would be published as assigned, for good."
        )


def state_meant(heading: str, cell: str) -> str | None:
    """Return the state or the standing that a cell gives, "" for none, or None if it is unknown."""
    word, tick = cell.strip().lower(), _meaning_of_tick(heading)
    if not word:
        return "reserved" if tick == "public" else ""
    if tick and _NO.fullmatch(word):
        # A name that is not active may be reserved or withdrawn, so a person must say which.
        return {"public": "reserved", "reserved": "assigned", "withdrawn": ""}.get(tick)
    if tick and _is_yes(word[:100], tick):
        return "assigned" if tick == "public" else tick
    return next((state for state, words in _MEANINGS.items() if words.fullmatch(word)), None)


def _is_yes(word: str, tick: str) -> bool:
    """Return whether a cell is a tick, or a date. A name is public only from a day in the past."""
    if _YES.fullmatch(word):
        return True
    date = _DATE.fullmatch(word)
    if date is None:
        return False
    if tick == "reserved":  # such as the end of an embargo
        return True
    # With its day and month in either order, only the end of its year is sure to follow it.
    latest = date["iso"] or f"{date['year']}-12-31"
    return latest <= timezone.localdate().isoformat()


def state_test(heading: str) -> Callable[[str], object]:
    """Return the test of whether a cell under this heading may mean that a name is not assigned.

    No list of such words could be complete. So under a heading such as "Status" or "Public", only
    those pass that are known to mean "assigned".
    """
    if _meaning_of_tick(heading) or is_status_heading(heading):
        return lambda cell: state_meant(heading, cell) not in _PUBLISHED_STATES
    return _SAYS_STATE.match


def is_status_heading(heading: str) -> bool:
    return bool(_STATUS_HEADING.search(_plain(heading)))


@lru_cache(maxsize=256)  # It is asked for each row.
def _meaning_of_tick(heading: str) -> str:
    plain = _plain(heading)
    return next((meaning for meaning, words in _TICK_HEADINGS.items() if words.match(plain)), "")


def _plain(heading: str) -> str:
    return heading.lower().replace("_", " ")
