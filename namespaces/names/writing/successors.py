"""Check the successor that a row gives its name.

A successor must be a valid URN, must not be the name itself or a reserved name, and must not lead
back to the name through other successors. One write may hold both a name and its successor, so the
rows that are not stored yet count too.
"""

from collections.abc import Callable
from typing import NamedTuple

from namespaces.names.reading.lookup import recorded

from .outcomes import WriteOptions
from .problems import BadRow, RowWarning
from .rows import KeyedRow, Row
from .storage import Record, read_records

MOST_FOLLOWED = 1_000  # successors in a chain
MOST_KEYS_CACHED = 50_000

# It takes a key, and returns the row of the same write that has that key, if one does.
Pending = Callable[[str], Row | None]


class _FutureName(NamedTuple):
    """A name as it will be once the write is done. With no `state`, it is not recorded."""

    keyed: KeyedRow
    spelling: str
    state: str = ""
    successor: str = ""


class Successors:
    """Checks the successors in one write. `keyed` and `is_own` are its WritePlanner's methods."""

    def __init__(
        self,
        options: WriteOptions,
        pending: Pending,
        keyed: Callable[[Row], KeyedRow],
        is_own: Callable[[Row, str], bool],
    ) -> None:
        self.options = options
        self.pending = pending
        self.keyed = keyed
        self.is_own = is_own
        self._outside_circles: set[str] = set()  # so that a long chain is followed only once

    def spelling(self, urn: str) -> str:
        """Return a successor as it is recorded. Its page finds its predecessors by that text."""
        name = self._look_up(urn)
        return name.spelling if name and name.state != "reserved" else urn

    def check(self, key: str, urn: str) -> list[RowWarning]:
        """Raise BadRow unless the name with this key can have this successor."""
        name = self._look_up(urn)
        if name is None:
            raise _refusal(f"The successor {urn} is not valid, since its NID is not registered.")
        if name.keyed.key == key:
            raise _refusal("A name cannot be its own successor.")
        if name.state == "reserved" and self.is_own(name.keyed.row, name.keyed.key):
            raise _refusal(f"The successor {urn} is only reserved. Assign it first.")
        # Someone else's reservation is their secret, so such a name counts as unrecorded.
        if name.state not in ("", "reserved"):
            self._require_no_circle(key, name)
            return []
        if name.keyed.fault:
            raise _refusal(f"The successor {urn} is not valid. {name.keyed.fault}")
        return [RowWarning("successor-unrecorded", f"The successor {urn} is not recorded here.")]

    def _require_no_circle(self, key: str, first: _FutureName) -> None:
        name: _FutureName | None = first
        seen: set[str] = set()
        while name and name.keyed.key not in self._outside_circles and len(seen) < MOST_FOLLOWED:
            if name.keyed.key == key:
                raise _refusal(
                    f"The successor {first.spelling} leads back to this name, in a circle."
                )
            if name.keyed.key in seen:  # The rows that make that circle are refused.
                return
            seen.add(name.keyed.key)
            name = self._look_up(name.successor) if name.successor else None
        if len(self._outside_circles) > MOST_KEYS_CACHED:
            self._outside_circles.clear()
        self._outside_circles |= seen

    def _look_up(self, urn: str) -> _FutureName | None:
        """Return a name as it will be after this write, or None if its NID is not registered."""
        try:
            keyed = self.keyed(Row(0, urn.split(":")[1], urn, {}))
        except BadRow:
            return None
        known = recorded({urn: keyed.key}).get(urn)
        row = self.pending(keyed.key)
        record: Record = {}
        if known:
            record = read_records([known.pk]).get(known.pk, {})
            spelling = known.urn
            can_be_written = self.options.update
        else:
            spelling = row.urn if row else urn
            can_be_written = not (self.options.only_update or keyed.fault)
        if row and can_be_written:
            record = {"state": "assigned"} | record | row.fields
        return _FutureName(keyed, spelling, record.get("state", ""), record.get("successor", ""))


def _refusal(message: str) -> BadRow:
    return BadRow("successor-invalid", message, "successor")
