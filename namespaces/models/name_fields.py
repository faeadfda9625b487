"""What can be said of a name besides its URN.

Rows, files, forms, the API and redaction all take their fields from FIELDS. A new one needs a line
there, a column of the same name on Name, and a place on the name's page.
"""

from enum import IntEnum, auto
from typing import Any, NamedTuple


class Holds(IntEnum):
    """What a field holds, which decides how it is checked, stored and shown."""

    TEXT = auto()
    ADDRESSES = auto()
    STATE = auto()
    URN = auto()
    DAY = auto()


class NameField(NamedTuple):
    key: str
    holds: Holds
    label: str
    help_text: str = ""
    on_tombstone: bool = False  # only a withdrawn name has it

    @property
    def heading(self) -> str:
        """Its column in a file."""
        return "url" if self.holds is Holds.ADDRESSES else self.key


FIELDS = (
    NameField("title", Holds.TEXT, "Title", "What the name stands for."),
    NameField("urls", Holds.ADDRESSES, "Addresses", "One a line. The name resolves to the first."),
    NameField("state", Holds.STATE, "State"),
    NameField("reason", Holds.TEXT, "Reason", "It is public.", on_tombstone=True),
    NameField(
        "successor", Holds.URN, "Successor", "Optional: the URN to use instead.", on_tombstone=True
    ),
    NameField("assigned", Holds.DAY, "Assigned"),
)
BY_KEY = {field.key: field for field in FIELDS}
HEADINGS = ("urn", *(field.heading for field in FIELDS))
# What a check or a resolution tells of a name. The registry fills in a day that is left out.
RECORD = tuple(field for field in FIELDS if field.holds is not Holds.DAY)
# Those of them that the database holds as they are, and not as JSON.
PLAIN_KEYS = tuple(field.key for field in RECORD if field.holds is not Holds.ADDRESSES)
TOMBSTONE = tuple(field for field in RECORD if field.on_tombstone)
# What is said of a name when it is given out.
DESCRIPTION = tuple(field for field in RECORD if not field.on_tombstone)

_BLANKS = {Holds.ADDRESSES: [], Holds.STATE: "assigned"}
# What a new name has where its row is silent.
BLANK: dict[str, Any] = {field.key: _BLANKS.get(field.holds, "") for field in RECORD}


def keys_holding(*kinds: Holds) -> list[str]:
    return [field.key for field in FIELDS if field.holds in kinds]
