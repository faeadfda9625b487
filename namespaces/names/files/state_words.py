"""Notice that a column other than the state's says that a name is not to be published."""

import re
from collections.abc import Callable
from typing import NamedTuple

from urnkit.registration.template.text import quote_excerpt

_WORDS = (
    "reserved|withdrawn|reserviert|zurückgezogen|réservée?|retirée?|reservad[oa]|retirad[oa]"
    "|riservat[oa]|ritirat[oa]|gereserveerd|ingetrokken|reserverad|varattu"
)
# These say as much only under a heading such as "Status". Elsewhere they are ordinary values.
_STATUS_WORDS = (
    "unassigned|not assigned|unpublished|embargo(?:ed)?|private|draft|pending|planned|on hold"
    "|revoked|retired|deleted|removed|cancell?ed"
)
_STATUS_HEADING = re.compile(r"\b(?:status|state|zustand|statut|état|estado|stato|tila)\b", re.I)
# "Reserved for the survey" and "Withdrawn (2021)" give a state, and "Reserved seats" does not.
_END = r"(?=\s*(?:$|[^\w\s])|\s+(?:\d|(?:for|until|by|on|in|since|as|pending)\b))"
_SAYS_STATE = re.compile(rf"\W{{0,20}}(?:{_WORDS}){_END}", re.I)
_GIVES_STATUS = re.compile(rf"\W{{0,20}}(?:{_STATUS_WORDS})\b|.*\b(?:{_WORDS})\b", re.I)
_IS_TICKED = re.compile(r"\s*+(?!(?:no?|false|0|-|–|nein|non|n/a)\s*$)\S", re.I)


class StateWord(NamedTuple):
    """A cell that seems to give its row's state, though its column is not used for that."""

    number: int  # of its column
    heading: str
    line: int
    text: str

    @property
    def question(self) -> str:
        return (
            f"The column “{self.heading}” says {quote_excerpt(self.text)} on line {self.line}, but "
            "it is not used as the state. So that name would be published as assigned, for good."
        )


def state_test(heading: str) -> Callable[[str], object]:
    """Return the test of whether a cell under this heading says that a name is not assigned."""
    if _SAYS_STATE.match(heading):  # a column "Reserved", with a cross or a date in some rows
        return _IS_TICKED.match
    if _STATUS_HEADING.search(heading.replace("_", " ")):
        return _GIVES_STATUS.match
    return _SAYS_STATE.match
