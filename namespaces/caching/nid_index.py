"""Every NID with its rules, in memory, so that checking a URN takes no query."""

import threading
import uuid
from dataclasses import dataclass
from functools import cached_property

from namespaces.grammar import Entry
from namespaces.models import Namespace
from namespaces.models.namespace import rules_in_force
from namespaces.urn import NidSet

from . import invalidation


@dataclass(frozen=True)
class Index:
    stamp: uuid.UUID
    entries: dict[str, Entry]

    @cached_property
    def nids(self) -> NidSet:
        return NidSet(self.entries)


_index: Index | None = None
_loading = threading.Lock()


def current() -> Index:
    """Return the index, which is at most invalidation.POLL_SECONDS behind the database."""
    global _index
    wanted = invalidation.current()
    with _loading:
        if _index is None or _index.stamp != wanted:
            _index = Index(wanted, _load())
        return _index


def _load() -> dict[str, Entry]:
    rows = Namespace.objects.values_list(
        "nid", "origin", "status", "current__rules", "successor__nid"
    )
    return {
        nid: Entry(nid, status, rules_in_force(nid, origin, rules), successor)
        for nid, origin, status, rules, successor in rows
    }
