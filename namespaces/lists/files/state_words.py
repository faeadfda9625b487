"""Understand the words that a list uses for states, such as "aktiv" or a yes under "Public".

`state_meant` translates a cell in the column that is used as the state. `warning_sign_test` is for
the other columns. A cell there that says something like "reserved" is a "warning sign": the load
stops to ask about it, because a published name can never be deleted.

What a yes-or-no column says depends on its heading:

    kind of heading     such as        yes          no           blank
    "public"            Public?        assigned     reserved     reserved
    "assigned"          Active         assigned     (unknown)    (no state)
    "reserved"          Embargoed      reserved     assigned     (no state)
    "withdrawn"         Deleted        withdrawn    (no state)   (no state)
"""

import re
from collections.abc import Callable
from functools import lru_cache

from django.utils import timezone

# The words for each state in several languages, as alternatives for a regular expression.
_ASSIGNED = (
    "assigned|active|live|published|public|current|in use|registered|issued|vergeben|zugewiesen"
    "|aktiv|veröffentlicht|öffentlich|actif|attribuée?|publiée?|activ[oa]|asignad[oa]"
    "|publicad[oa]|attiv[oa]|assegnat[oa]|pubblicat[oa]|actief|toegekend|gepubliceerd|julkaistu"
)
_RESERVED = (
    "reserved|reserviert|réservée?|reservad[oa]|riservat[oa]|gereserveerd|reserverad|varattu"
)
_WITHDRAWN = "withdrawn|zurückgezogen|retirée?|retirad[oa]|ritirat[oa]|ingetrokken"
# These mean "reserved" only as a heading, or in a column of states. Elsewhere they are ordinary
# text.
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
_PUBLISHED_STATES = ("", "assigned", "provisional", "deprecated")  # No state, "", means assigned.

# What must follow a word for it to count as a state: the end of the cell, punctuation, a number, or
# a word such as "for". So "Reserved for the survey" and "Withdrawn (2021)" count, but "Reserved
# seats" does not.
_END = r"(?=\s*(?:$|[^\w\s])|\s+(?:\d|(?:for|until|by|on|in|since|as|pending)\b))"
# A cell that starts with a word for "reserved" or "withdrawn", after any punctuation.
_SAYS_STATE = re.compile(rf"\W{{0,20}}(?:{_RESERVED}|{_WITHDRAWN}){_END}", re.I)
# A heading such as "Status", "State", "State of record" or "State (2021)", but not "State library".
_STATUS_HEADING = re.compile(
    r"status\b|\b(?:state|zustand|statut|état|estado|stato|tila|visibility)(?:\W*$| of | ?\()"
)
# Headings of yes-or-no columns, such as "Is public?" or "Embargoed until", by their kind.
_YES_OR_NO_HEADINGS = {
    "public": re.compile(r"(?:is )?(?:public|publish|visible|öffentlich)\W*$"),
    "assigned": re.compile(r"(?:is )?(?:published|active|live|aktiv|veröffentlicht)\W*$"),
    "reserved": re.compile(
        rf"\W*(?:is )?(?:(?:{_RESERVED}){_END}|(?:{_NOT_PUBLIC})(?: until)?\W*$)"
    ),
    "withdrawn": re.compile(rf"\W*(?:is )?(?:{_WITHDRAWN}|deleted){_END}"),
}
# What a no means under each kind of heading. None means unknown: a name that is not "active" may be
# reserved or withdrawn, so the user must say which. "" means that the cell gives no state.
_MEANING_OF_NO = {"public": "reserved", "assigned": None, "reserved": "assigned", "withdrawn": ""}
_YES = re.compile(r"y|yes|true|1|x|✓|✔|ja|wahr|oui|s[ií]")
_NO = re.compile(r"no?|false|0|-|–|nein|falsch|non|n/a")
# A whole cell that is a year, an ISO day with any time, or a day such as 04.03.2021.
_DATE = re.compile(
    r"(?P<iso>[12]\d{3}(?:-\d\d-\d\d)?)(?:[ t][\d:]+)?|\d\d?[./]\d\d?[./](?P<year>[12]\d{3})"
)


def state_meant(heading: str, cell: str) -> str | None:
    """Return the state or the standing that a cell under this heading gives.

    Return "" if the cell gives none, and None if its word is not understood.
    """
    word = cell.strip().lower()
    kind = _kind_of_heading(heading)
    if not word:
        return "reserved" if kind == "public" else ""
    if kind and _NO.fullmatch(word):
        return _MEANING_OF_NO[kind]
    if kind and _is_yes(word[:100], kind):
        return "assigned" if kind == "public" else kind
    return next((state for state, words in _MEANINGS.items() if words.fullmatch(word)), None)


def _is_yes(word: str, kind: str) -> bool:
    """Return whether a cell in a yes-or-no column means yes.

    A date means yes once it has come, so "Published: 2099" does not. Under a heading that means
    "reserved", any date does.
    """
    if _YES.fullmatch(word):
        return True
    date = _DATE.fullmatch(word)
    if date is None:
        return False
    if kind == "reserved":  # The date may be the end of an embargo.
        return True
    # 04.03.2021 may have its day or its month first, so it counts as the last day of its year.
    latest = date["iso"] or f"{date['year']}-12-31"
    return latest <= timezone.localdate().isoformat()


def warning_sign_test(heading: str) -> Callable[[str], object]:
    """Return a test of whether a cell under this heading may mean that its name is not assigned.

    No list of such words could be complete. So under a heading such as "Status" or "Public", the
    test flags every word except those that are known to mean "assigned". Under any other heading,
    it flags only words for "reserved" and "withdrawn".
    """
    if _kind_of_heading(heading) or is_status_heading(heading):
        return lambda cell: state_meant(heading, cell) not in _PUBLISHED_STATES
    return _SAYS_STATE.match


def is_status_heading(heading: str) -> bool:
    return bool(_STATUS_HEADING.search(_plain(heading)))


@lru_cache(maxsize=256)  # This is called for each row.
def _kind_of_heading(heading: str) -> str:
    """Return the kind of a yes-or-no column's heading, such as "public", or "" for any other."""
    plain = _plain(heading)
    return next((kind for kind, words in _YES_OR_NO_HEADINGS.items() if words.match(plain)), "")


def _plain(heading: str) -> str:
    return heading.lower().replace("_", " ")
