"""Decide whether a name can be another's successor, counting rows that are not yet written."""

from collections.abc import Callable
from typing import NamedTuple

from namespaces.names.reading.lookup import recorded

from .outcomes import WriteOptions
from .problems import BadRow, RowWarning
from .rows import KeyedRow, Row
from .storage import Record, read_records

LONGEST_CHAIN = 1_000
MOST_REMEMBERED = 50_000

Pending = Callable[[str], Row | None]  # by its key, a row of the same write


class Link(NamedTuple):
    """A name as it will be once the write is done. With no `state`, it is not recorded."""

    keyed: KeyedRow
    spelling: str
    state: str = ""
    successor: str = ""


class Successors:
    """Checks successors for one write, which says how a row is `keyed` and whether it `is_own`."""

    def __init__(
        self,
        options: WriteOptions,
        pending: Pending,
        keyed: Callable[[Row], KeyedRow],
        is_own: Callable[[Row, str], bool],
    ) -> None:
        self.options, self.pending = options, pending
        self.keyed, self.is_own = keyed, is_own
        self._outside_circles: set[str] = set()  # so that a long chain is followed only once

    def spelling(self, urn: str) -> str:
        """Return a successor as it is recorded, by which it finds its predecessors."""
        link = self._link(urn)
        return link.spelling if link and link.state != "reserved" else urn

    def check(self, key: str, urn: str) -> list[RowWarning]:
        """Raise BadRow unless the name with this key can have this successor."""
        link = self._link(urn)
        if link is None:
            raise _refusal(f"The successor {urn} is not valid, since its NID is not registered.")
        if link.keyed.key == key:
            raise _refusal("A name cannot be its own successor.")
        if link.state == "reserved" and self.is_own(link.keyed.row, link.keyed.key):
            raise _refusal(f"The successor {urn} is only reserved. Assign it first.")
        if link.state not in ("", "reserved"):  # Someone else's reservation is their secret.
            self._require_no_circle(key, link)
            return []
        if link.keyed.fault:
            raise _refusal(f"The successor {urn} is not valid. {link.keyed.fault}")
        return [RowWarning("successor-unrecorded", f"The successor {urn} is not recorded here.")]

    def _require_no_circle(self, key: str, first: Link) -> None:
        link: Link | None = first
        seen: set[str] = set()
        while link and link.keyed.key not in self._outside_circles and len(seen) < LONGEST_CHAIN:
            if link.keyed.key == key:
                raise _refusal(
                    f"The successor {first.spelling} leads back to this name, in a circle."
                )
            if link.keyed.key in seen:  # The rows that make that circle are refused.
                return
            seen.add(link.keyed.key)
            link = self._link(link.successor) if link.successor else None
        if len(self._outside_circles) > MOST_REMEMBERED:
            self._outside_circles.clear()
        self._outside_circles |= seen

    def _link(self, urn: str) -> Link | None:
        try:
            keyed = self.keyed(Row(0, urn.split(":")[1], urn, {}))
        except BadRow:
            return None
        known, row = recorded({urn: keyed.key}).get(urn), self.pending(keyed.key)
        record: Record = read_records([known.pk]).get(known.pk, {}) if known else {}
        options = self.options
        if row and (options.update if known else not (options.only_update or keyed.fault)):
            record = {"state": "assigned"} | record | row.fields
        spelling = known.urn if known else row.urn if row else urn
        return Link(keyed, spelling, record.get("state", ""), record.get("successor", ""))


def _refusal(message: str) -> BadRow:
    return BadRow("successor-invalid", message, "successor")
