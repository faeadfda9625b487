"""Keep every NID in memory, with its rules and its branches.

Checking or resolving a URN needs all this on every request, and it seldom changes. Call
`current()`, which reloads everything if anything has changed. Recorded names are not kept here.
"""

import re
import threading
import uuid
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from namespaces.models import Branch, Name, Namespace, Origin
from namespaces.models.key_field import end_of
from namespaces.models.namespace import rules_in_force
from urnkit.grammar import RegisteredNamespace, Resolver
from urnkit.urn import NidSet
from urnkit.urn.prefix_map import PrefixTable

from . import invalidation


class KnownBranch(NamedTuple):
    prefix: str
    resolver: Resolver | None
    rules: dict[str, Any]  # the branch's own, narrower grammar, in its stored form


@dataclass(frozen=True)
class NidIndex:
    stamp: uuid.UUID | None  # The index is out of date once the database has another stamp.
    entries: dict[str, RegisteredNamespace]  # by NID
    # By NID, for the namespaces that have branches. A PrefixTable finds the branch for a name.
    branches: dict[str, PrefixTable[KnownBranch]]
    # Whether any name is still stored under an equivalence key from its namespace's earlier rules.
    # Such a name has its key by today's rules in the column `lookup_key`. If there is no such name,
    # lookups can skip that column.
    has_older_keys: bool

    @cached_property
    def nids(self) -> NidSet:
        return NidSet(self.entries)

    @cached_property
    def bare_prefixes(self) -> dict[str, PrefixTable[str]]:
        """The branches' prefixes without punctuation, to find the branch of a mistyped name.

        There is a table for each NID. That of "nbn" might map "fife" to the prefix "urn:nbn:fi-fe".
        """
        by_nid = {}
        for nid, branches in self.branches.items():
            prefixes = {}
            for prefix in branches.by_prefix:
                _scheme, _nid, start_of_nss = prefix.split(":", 2)
                prefixes[bare(start_of_nss)] = prefix
            by_nid[nid] = PrefixTable(prefixes)
        return by_nid


def bare(text: str) -> str:
    """Return only the letters and digits of a text, in lower case."""
    return re.sub("[^A-Za-z0-9]", "", text).lower()


_index: NidIndex | None = None
_loading = threading.Lock()


def current() -> NidIndex:
    """Return the index, which is at most invalidation.POLL_SECONDS behind the database."""
    global _index
    stamp = invalidation.current().nid_index
    index = _index  # It is read only once, since another thread may replace it.
    if index and index.stamp == stamp:
        return index
    with _loading:
        if _index is None or _index.stamp != stamp:
            # Every key begins with "urn:", so this range matches any `lookup_key` that is set.
            has_older_keys = Name.objects.any_between("lookup_key", "urn:", end_of("urn:"))
            _index = NidIndex(stamp, load_entries(), _load_branches(), has_older_keys)
        return _index


def load_entries() -> dict[str, RegisteredNamespace]:
    """Read every namespace from the database, in the form that urnkit checks URNs against."""
    rows = Namespace.objects.values_list(
        "nid", "origin", "adopted", "status", "current__rules", "successor__nid"
    )
    entries = {}
    for nid, origin, adopted, status, stored_rules, successor in rows:
        is_ours = origin == Origin.LOCAL or adopted is not None
        rules = rules_in_force(nid, is_ours, stored_rules)
        entries[nid] = RegisteredNamespace(nid, status, rules, successor, origin)
    return entries


def _load_branches() -> dict[str, PrefixTable[KnownBranch]]:
    by_nid: defaultdict[str, dict[str, KnownBranch]] = defaultdict(dict)
    rows = Branch.objects.order_by().values_list("prefix", "resolver_kind", "resolver", "rules")
    for prefix, kind, address, rules in rows:
        resolver = Resolver(kind, address) if address else None
        nid = prefix.split(":")[1]  # A prefix begins "urn:<nid>:".
        by_nid[nid][prefix] = KnownBranch(prefix, resolver, rules)
    return {nid: PrefixTable(branches) for nid, branches in by_nid.items()}
