"""Work out which old values to write back to a name, to undo one entry of its history.

Others may have edited the name since, and their work must stay. So each field, column and address
is treated by itself. Say the entry changed the title from "A" to "B":

- If the title is still "B", it becomes "A".
- If it is "A" already, nothing is needed.
- If it is anything else, it is left alone, with a sentence that says why.

A name's addresses (`urls`), and the `deposits` that say who gave each, are left to `OldAddresses`.
"""

from collections.abc import Callable
from typing import Any

from namespaces.models.event import REDACTED
from namespaces.models.name_fields import BY_KEY
from namespaces.names.writing.storage import Record

from .old_addresses import OldAddresses

# The old and the new value of each field, as in {"title": ["A", "B"]}. A branch's extra columns are
# together under one key, as in {"fields": [{column's key: "A"}, {column's key: "B"}]}.
Changes = dict[str, list[Any]]
_FIELDS_OF_A_WITHDRAWAL = "state", "reason", "standing", "successor"


class OldValues:
    """Works out how to undo one history entry.

    The constructor does all the work. Afterwards `values` has the fields to write to the name, and
    `left` has a sentence for each thing that must be left alone, which says why.
    """

    def __init__(self, changes: Changes, now: Record, heading_of: Callable[[str], str]) -> None:
        """`changes` are the entry's, and `now` is the name's record today.

        The record's "fields" has its values in the columns that its branch has defined, and
        `heading_of` returns the heading for the key of such a column.
        """
        self.now = now
        self.values: Record = {}
        self.left: list[str] = []
        if "fields" in changes:
            old, new = changes["fields"]
            self._undo_columns(old, new, heading_of)
        self._undo_plain_fields(changes)
        if "depositor_id" in changes:
            old, new = changes["depositor_id"]
            if self._may_undo("Belongs to", old, new, now["depositor_id"], is_link=False):
                self.values["depositor_id"] = old
        if "urls" in changes or "deposits" in changes:
            addresses = OldAddresses(changes, now)
            self.values |= addresses.values
            self.left += addresses.left

    def _undo_plain_fields(self, changes: Changes) -> None:
        """Undo the fields that hold one value each, such as the title and the state."""
        # BY_KEY has the definition of each field of a name, such as its label.
        keys = [key for key in changes if key in BY_KEY and key not in ("urls", "fields")]
        if "state" in keys and not self._may_undo_state(changes):
            self.left.append("Its state, or the reason for that, has changed since.")
            keys = [key for key in keys if key not in _FIELDS_OF_A_WITHDRAWAL]
        for key in keys:
            old, new = changes[key]
            label = BY_KEY[key].label
            if self._may_undo(label, old, new, self.now[key], is_link=key == "successor"):
                self.values[key] = old
        state = self.values.get("state", self.now["state"])
        if self.values.get("standing") and state == "withdrawn":
            del self.values["standing"]
            self.left.append("It has been withdrawn since, so it has no standing.")

    def _may_undo_state(self, changes: Changes) -> bool:
        """Return whether nobody else has changed the name's state since the entry.

        A different reason counts as a change, because it means that the name was withdrawn again.
        """
        old, new = changes["state"]
        if self.now["state"] == old:
            return True
        if "reason" in changes:
            _, new_reason = changes["reason"]
            if self.now["reason"] != new_reason:
                return False
        return bool(self.now["state"] == new)

    def _undo_columns(self, old: Record, new: Record, heading_of: Callable[[str], str]) -> None:
        values = {}
        for key, before in old.items():
            now = self.now["fields"].get(key, "")
            is_link = before.lower().startswith(("http://", "https://"))
            if self._may_undo(heading_of(key), before, new[key], now, is_link=is_link):
                values[key] = before
        if values:
            self.values["fields"] = values

    def _may_undo(self, label: str, old: Any, new: Any, now: Any, *, is_link: bool) -> bool:
        """Return whether to write one old value back. If something prevents that, add to `left`."""
        if now == old:
            return False
        if now != new:
            self.left.append(f"“{label}” has changed since.")
            return False
        if is_link and REDACTED in old:  # A partly redacted link could lead anywhere.
            self.left.append(f"The old value of “{label}” has been redacted.")
            return False
        return True
