"""Check the successor that a row gives its name: the URN that people should use instead.

A successor must be a valid URN, must not be the name itself or a reserved name, and must not lead
back to the name through other successors. One write may hold both a name and its successor, so the
rows that are not stored yet count too.
"""

from collections.abc import Callable
from typing import NamedTuple

from namespaces.names.reading.lookup import recorded

from .plans import WriteOptions
from .problems import BadRow, RowWarning
from .rows import KeyedRow, Row
from .storage import Record, read_records

MOST_FOLLOWED = 1_000  # successors in a chain
MOST_KEYS_CACHED = 50_000

# A function that finds a row of the current write by its name's key, or returns None.
Pending = Callable[[str], Row | None]


class _FutureName(NamedTuple):
    """A name as it will be once the write is done. With no `state`, it is not recorded."""

    keyed: KeyedRow  # has its equivalence `key`, and a `fault` if its namespace's rules refuse it
    spelling: str
    state: str = ""
    successor: str = ""


class Successors:
    """Checks the successors in one write.

    `find_pending_row` finds a row of this write by its name's key. `add_key` works out a row's
    equivalence key. `actor_maintains` says whether the actor maintains the name with a row and key.
    """

    def __init__(
        self,
        options: WriteOptions,
        find_pending_row: Pending,
        add_key: Callable[[Row], KeyedRow],
        actor_maintains: Callable[[Row, str], bool],
    ) -> None:
        self.options = options
        self.find_pending_row = find_pending_row
        self.add_key = add_key
        self.actor_maintains = actor_maintains
        # The keys that are known to lead into no circle, so a long chain is followed only once.
        self._circle_free_keys: set[str] = set()

    def spelling(self, urn: str) -> str:
        """Return a successor in the spelling under which it is recorded, if it is public.

        A name's page lists the names that it replaces, and finds them by that exact spelling.
        """
        name = self._look_up(urn)
        return name.spelling if name and name.state != "reserved" else urn

    def check(self, key: str, urn: str) -> list[RowWarning]:
        """Raise BadRow unless the name with this `key` can have the successor `urn`.

        Return a warning if the successor is valid but is not recorded here.
        """
        successor = self._look_up(urn)
        if successor is None:
            raise _refusal(f"The successor {urn} is not valid, since its NID is not registered.")
        if successor.keyed.key == key:
            raise _refusal("A name cannot be its own successor.")
        is_reserved = successor.state == "reserved"
        if is_reserved and self.actor_maintains(successor.keyed.row, successor.keyed.key):
            raise _refusal(f"The successor {urn} is only reserved. Assign it first.")
        # Someone else's reservation is their secret, so such a name counts as unrecorded.
        is_public = successor.state not in ("", "reserved")
        if is_public:
            self._require_no_circle(key, successor)
            return []
        if successor.keyed.fault:
            raise _refusal(f"The successor {urn} is not valid. {successor.keyed.fault}")
        return [RowWarning("successor-unrecorded", f"The successor {urn} is not recorded here.")]

    def _require_no_circle(self, key: str, first: _FutureName) -> None:
        """Follow the successors from `first`, and raise BadRow if they lead back to `key`."""
        name: _FutureName | None = first
        seen: set[str] = set()
        while name and name.keyed.key not in self._circle_free_keys and len(seen) < MOST_FOLLOWED:
            if name.keyed.key == key:
                raise _refusal(
                    f"The successor {first.spelling} leads back to this name, in a circle."
                )
            if name.keyed.key in seen:
                # This circle does not include our name. The rows that form it get the error.
                return
            seen.add(name.keyed.key)
            name = self._look_up(name.successor) if name.successor else None
        if len(self._circle_free_keys) > MOST_KEYS_CACHED:
            self._circle_free_keys.clear()
        self._circle_free_keys |= seen

    def _look_up(self, urn: str) -> _FutureName | None:
        """Return a name as it will be after this write, or None if its NID is not registered."""
        try:
            # `add_key` takes a row, so make an empty one for this URN.
            keyed = self.add_key(Row(number=0, nid=urn.split(":")[1], urn=urn, fields={}))
        except BadRow:
            return None
        stored = recorded({urn: keyed.key}).get(urn)
        pending_row = self.find_pending_row(keyed.key)
        # The pending row counts only if the write's options allow it: `update` for a stored name,
        # and no `only_update` for a new one.
        record: Record = {}
        if stored:
            record = read_records([stored.pk]).get(stored.pk, {})
            spelling = stored.urn
            can_be_written = self.options.update
        else:
            spelling = pending_row.urn if pending_row else urn
            can_be_written = not (self.options.only_update or keyed.fault)
        if pending_row and can_be_written:
            # The row overrides the stored values. A new name is "assigned" by default.
            record = {"state": "assigned"} | record | pending_row.fields
        return _FutureName(keyed, spelling, record.get("state", ""), record.get("successor", ""))


def _refusal(message: str) -> BadRow:
    return BadRow("successor-invalid", message, "successor")
