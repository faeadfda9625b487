"""The options of a write of names, and the plan that is made for each of its rows.

A row is the input for one name. A KeyedRow adds the name's equivalence key, and a KnownName
identifies a name that is recorded already. A Record is a dictionary of a name's fields.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from namespaces.models import Branch, Depositor
from namespaces.names.reading.lookup import KnownName

from .address_moves import AddressMove
from .problems import RowWarning
from .rows import KeyedRow
from .storage import Record

CREATED = "created"
UPDATED = "updated"
UNCHANGED = "unchanged"


class WriteOptions(NamedTuple):
    """How a write treats its rows."""

    update: bool = False  # Recorded names may be changed.
    only_update: bool = False  # No name is created.
    from_file: bool = False  # The rows are from a file, and may have been assigned long ago.
    undoes: bool = False  # The rows put back old values, so they may reinstate a name.
    on_request: bool = False  # Someone has asked for the name, and the caller has checked rights.
    reason: str = ""  # The reason for each withdrawal whose row gives none.
    declares: tuple[str, ...] = ()  # These headings become columns where a branch lacks them.
    as_depositor: bool = False  # A maintainer who is also a depositor writes as the depositor.
    move: AddressMove | None = None  # Each name's addresses are moved, and nothing else changes.
    # A number for each address. Only clients of the German National Library's API send these.
    priorities: Mapping[str, int] = {}
    allow_doubtful: bool = False  # Accept names that look mistyped, as judged by doubts.py.
    # How this writer can allow such a name. It completes the sentence "If it is meant, …"
    how_to_allow: str = "a maintainer can add it on the branch’s page"


class PlannedWrite(NamedTuple):
    """What will be done for one row."""

    keyed: KeyedRow
    outcome: str  # CREATED, UPDATED or UNCHANGED
    values: Record  # every field of a new name, or the changed fields of a recorded one
    name: KnownName | None = None  # None for a new name
    old: Record = {}  # the old values of the changed fields, and always the old "state"
    advice: Sequence[RowWarning] = ()
    branch: Branch | None = None
    is_repeat: bool = False  # an earlier row says exactly the same
    depositor: Depositor | None = None  # None if a maintainer writes

    @property
    def urn(self) -> str:
        return self.name.urn if self.name else self.keyed.row.urn

    @property
    def publishes(self) -> bool:
        """Whether it makes a name public, which cannot be undone."""
        # A new name has no old state, and counts as private until now.
        was_private = self.old.get("state", "reserved") == "reserved"
        return bool(was_private and self.values.get("state", "reserved") != "reserved")
