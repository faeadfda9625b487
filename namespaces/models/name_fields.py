"""The fields that a name has besides its URN, and the subsets of them that other modules need.

Rows, files, forms, the API and redaction all take their fields from FIELDS. A new field needs a
line there, a model field of the same name on Name, and a place on the name's page.
"""

import re
from enum import IntEnum, auto
from typing import Any, NamedTuple


class Holds(IntEnum):
    """What a field holds, which decides how it is checked, stored and shown."""

    TEXT = auto()
    ADDRESSES = auto()
    STATE = auto()
    URN = auto()
    DAY = auto()  # or a month, or a year
    STANDING = auto()  # "provisional", "deprecated" or nothing
    OWN_VALUES = auto()  # a value for each extra column that the name's branch has declared


class NameField(NamedTuple):
    key: str
    holds: Holds
    label: str
    help_text: str = ""
    # The field can still be changed on a withdrawn name, whose page is called its "tombstone".
    on_tombstone: bool = False

    @property
    def heading(self) -> str:
        """The heading of the field's column in a CSV file or a spreadsheet."""
        return "url" if self.holds is Holds.ADDRESSES else self.key


FIELDS = (
    NameField("title", Holds.TEXT, "Title", "What the name stands for."),
    NameField(
        "urls", Holds.ADDRESSES, "Addresses", "One URL per line. The name leads to the first."
    ),
    NameField("state", Holds.STATE, "State"),
    NameField(
        "reason",
        Holds.TEXT,
        "Reason",
        "Everyone can read this on the name’s page.",
        on_tombstone=True,
    ),
    NameField(
        "successor", Holds.URN, "Successor", "Optional: the URN to use instead.", on_tombstone=True
    ),
    NameField(
        "assigned",
        Holds.DAY,
        "Assigned",
        "When the name was given out, such as 2021-04-30, 2021-04 or 2021.",
    ),
    NameField("standing", Holds.STANDING, "Standing", "Whether people should use the name."),
    NameField("fields", Holds.OWN_VALUES, "Columns of the branch"),
)
BY_KEY = {field.key: field for field in FIELDS}

# Every field but "fields", which holds the branch's extra columns. Each has one column in a file.
TABULAR = tuple(field for field in FIELDS if field.holds is not Holds.OWN_VALUES)
HEADINGS = ("urn", *(field.heading for field in TABULAR))

# What the reply to a check or a resolution includes: title, urls, state, reason, successor and
# standing. The three constants after RECORD are subsets of it.
RECORD = tuple(field for field in TABULAR if field.holds is not Holds.DAY)
# The keys of the fields that are stored as plain text. Only "urls" is left out, since it is JSON.
PLAIN_KEYS = tuple(field.key for field in RECORD if field.holds is not Holds.ADDRESSES)
# What can still be changed on a withdrawn name: reason and successor.
TOMBSTONE = tuple(field for field in RECORD if field.on_tombstone)
# What the form for a new name asks for: title, urls, state and standing.
DESCRIPTION = tuple(field for field in RECORD if not field.on_tombstone)

_SPECIAL_DEFAULTS = {Holds.ADDRESSES: [], Holds.STATE: "assigned"}
# The default of each field, for a new name whose row leaves the field out.
BLANK: dict[str, Any] = {field.key: _SPECIAL_DEFAULTS.get(field.holds, "") for field in RECORD}


def keys_holding(*kinds: Holds) -> list[str]:
    return [field.key for field in FIELDS if field.holds in kinds]


def built_in_heading(label: str) -> str:
    """Return which of HEADINGS a column's label means, or "" if it means none of them.

    "Title" gives "title". A file may have several columns of addresses, so "URLs", "URL 2" and
    "url_3" all give "url".
    """
    name = label.strip().lower()
    if re.fullmatch(r"urls?[ _.-]?[0-9]*", name):
        return "url"
    return name if name in HEADINGS else ""
