"""Find recorded names by any equivalent spelling, and the branch in which a name lies.

A name is found by its equivalence key. After a change of rules, a name may keep its older `key`,
and have the new one as its `lookup_key`. So both columns are searched. Where several names match,
the one with the exact spelling wins.

Resolving and checking are hot paths, so they use plain SQL, which is about ten times as fast as a
QuerySet. They take a NidIndex, the copy in memory of every namespace's rules and branches.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import orjson
from django.db import connection

from namespaces.caching import nid_index
from namespaces.caching.nid_index import NidIndex
from namespaces.models import Branch, Link, Name
from namespaces.models.name_fields import PLAIN_KEYS
from namespaces.models.namespace import CHANGING
from namespaces.names.prefixes import SEPARATORS, BadPrefix, key_start, split_prefix
from namespaces.names.quick_models import select_models
from namespaces.names.snapshot import BranchFinder, matcher_of
from namespaces.rights import Actor
from registry.database.raw_sql import select_among, select_for_each, select_rows
from urnkit.grammar import check_urn

# In these queries, {column} becomes "key" or "lookup_key". {test} becomes "= %s" or "IN (…)", and
# `select_among` turns {among} into "IN (…)".
_PUBLIC_RECORDS = (
    f"SELECT {{column}}, id, urn, CAST(urls AS text), {', '.join(PLAIN_KEYS)} "
    f"FROM {Name._meta.db_table} WHERE {{column}} {{test}} AND state <> 'reserved'"
)
_ONE_RECORD = _PUBLIC_RECORDS.format(column="key", test="= %s")
# This query returns a name once for each of its broken addresses, or once if none is broken.
_LOCATIONS = (
    "SELECT {column}, name.id, urn, CAST(urls AS text), state, link.url "
    f"FROM {Name._meta.db_table} name LEFT JOIN {Link._meta.db_table} link "
    "ON link.name_id = name.id AND link.health = 'broken' "
    "WHERE {column} = %s AND state <> 'reserved'"
)
_BY_KEY = _LOCATIONS.format(column="key")
_BY_LOOKUP_KEY = _LOCATIONS.format(column="lookup_key")
_KNOWN_NAMES = (
    f"SELECT id, urn, key, lookup_key, state FROM {Name._meta.db_table} WHERE {{column}} {{among}}"
)
_FEW_KEYS = 50  # For more keys than this, `recorded` first tests their whole range.


class KnownName(NamedTuple):
    """Enough of a recorded name to identify it. A whole Name can take 50 kB."""

    pk: int
    urn: str
    key: str
    lookup_key: str | None
    state: str


AnyName = TypeVar("AnyName", Name, KnownName)


@dataclass(slots=True)
class Located:
    """What the resolver needs to know of a public name. In `urls`, broken addresses come last."""

    urn: str
    urls: list[str]
    state: str


def locate(keys: Mapping[str, str], index: NidIndex) -> dict[str, Located]:
    """Return where each public name leads, by URN. `keys` maps each normalised URN to its key."""
    wanted = list(keys.values())
    rows = select_for_each(_BY_KEY, wanted)
    if index.has_older_keys:
        rows += select_for_each(_BY_LOOKUP_KEY, wanted)
    by_key: dict[str, list[Any]] = {}  # A row's first column is the key by which it was found.
    for row in rows:
        by_key.setdefault(row[0], []).append(row)

    found = {}
    for urn, key in keys.items():
        matches = by_key.get(key)
        if not matches:
            continue
        best = matches[0] if len(matches) == 1 else _likeliest_row(matches, urn)
        _, name_id, spelling, urls_json, state, broken_url = best
        urls = orjson.loads(urls_json)
        if broken_url:  # The name has a row for each broken address, so collect them all.
            broken = {url for _, row_id, *_, url in matches if row_id == name_id}
            urls = working_first(urls, broken)
        found[urn] = Located(spelling, urls, state)
    return found


def _likeliest_row(rows: list[Any], urn: str) -> Any:
    """Return the row of the name that is spelt exactly as `urn`, or else of the oldest name.

    The rows come from _LOCATIONS or _PUBLIC_RECORDS. Both begin with the key, the id and the URN.
    """

    def rank(row: Any) -> tuple[bool, int]:
        _key, name_id, spelling, *_ = row
        return spelling != urn, name_id

    return min(rows, key=rank)


def working_first(urls: list[str], broken: Container[str]) -> list[str]:
    """Return the addresses with the broken ones moved to the end."""
    return sorted(urls, key=broken.__contains__)


def recorded(keys: Mapping[str, str]) -> dict[str, KnownName]:
    """Return the recorded names, even reserved ones, by URN. `keys` maps each URN to its key."""
    if not keys:
        return {}
    wanted = set(keys.values())
    columns = ["key", "lookup_key"]
    # An import mostly asks for consecutive keys that are all new. One query can show that no name
    # lies in their whole range, which is quicker than looking for each key.
    if len(wanted) > _FEW_KEYS:
        span = min(wanted), max(wanted)
        columns = [column for column in columns if Name.objects.any_between(column, *span)]
    if not columns:
        return {}
    query = " UNION ALL ".join(_KNOWN_NAMES.replace("{column}", column) for column in columns)
    by_key: dict[str | None, list[KnownName]] = {}
    for name in map(KnownName._make, select_among(query, wanted)):
        for key in (name.key, name.lookup_key):
            by_key.setdefault(key, []).append(name)
    return {urn: _likeliest(by_key[key], urn) for urn, key in keys.items() if key in by_key}


def find_name(text: str) -> Name | None:
    """Return the name that a URN means, even a reserved one, or None."""
    verdict = check_urn(text, nid_index.current().entries)
    key = verdict.equivalence_key
    if key is None:
        return None
    names = select_models(Name, "key", [key])
    has_exact_spelling = bool(names) and names[0].urn == verdict.assigned_name
    if not has_exact_spelling:
        names += select_models(Name, "lookup_key", [key])
    return _likeliest(names, verdict.assigned_name) if names else None


def _likeliest(names: Sequence[AnyName], urn: str) -> AnyName:
    """Choose among names that new rules have made equivalent.

    Prefer the one that is spelt exactly as `urn`, then a public one, and then the oldest.
    """
    return min(names, key=lambda name: (name.urn != urn, name.state == "reserved", name.pk))


def public_records(keys: Mapping[str, str], index: NidIndex) -> dict[str, dict[str, Any]]:
    """Return the public record of each normalised URN that has one, in one query."""
    if not keys:
        return {}
    by_key: dict[str, list[Any]] = {}  # A row's first column is the key by which it was found.
    for row in _public_rows(list(set(keys.values())), index):
        by_key.setdefault(row[0], []).append(row)
    records = {}
    for urn, key in keys.items():
        if key in by_key:
            _, _, spelling, urls, *plain = _likeliest_row(by_key[key], urn)
            record = records[urn] = {"urn": spelling, "urls": orjson.loads(urls)}
            for field, value in zip(PLAIN_KEYS, plain, strict=True):
                record[field] = value or None
    return records


def _public_rows(keys: list[str], index: NidIndex) -> list[tuple[Any, ...]]:
    if len(keys) == 1 and not index.has_older_keys:
        return select_rows(_ONE_RECORD, keys)
    # A name that keeps an older key is found by its lookup key, and may share that with another.
    columns = ("key", "lookup_key") if index.has_older_keys else ("key",)
    test = f"IN ({', '.join(['%s'] * len(keys))})"
    selects = [_PUBLIC_RECORDS.format(column=column, test=test) for column in columns]
    query = " UNION ALL ".join(selects)
    with connection.cursor() as cursor:
        cursor.execute(query, keys * len(columns))
        return list(cursor.fetchall())


def branch_prefix(index: NidIndex, key: str | None) -> str | None:
    """Return the prefix of the branch in which an equivalence key lies."""
    if not key or not index.branches:
        return None
    branches = index.branches.get(key.split(":", 2)[1])
    found = branches.longest(key) if branches else None
    return found.prefix if found else None


def key_prefix(text: str, *, thorough: bool = False) -> str:
    """Return how the keys under a prefix begin, in whichever spelling the prefix is given.

    If a namespace ignores letter case, "urn:example:AB" gives "urn:example:ab". Working that out
    means trying random names. Any visitor can cause a call, so by default only a few are tried.
    Pass `thorough` if the answer will be stored.
    """
    nid, start = split_prefix(text)
    literal = f"urn:{nid}:{start}"  # the answer wherever the rules need not be applied
    index = nid_index.current()
    entry = index.entries.get(nid)
    if entry is None:
        return literal
    branches = index.branches.get(nid)
    if branches and literal in branches.by_prefix:  # A branch's prefix is a key prefix already.
        return literal
    if not branches and not thorough:  # Without a branch, there are no names to find.
        return literal
    matcher = matcher_of(nid, entry.rules)
    if not matcher.equivalence or not start:
        return literal
    key = key_start(matcher, start, thorough)
    # None means that no valid name begins like this. Names that were recorded under earlier rules
    # still might, so use the prefix as it was given.
    return literal if key is None else f"urn:{nid}:{key}"


def find_branch(text: str) -> Branch | None:
    try:
        prefix = key_prefix(text)
    except BadPrefix:
        return None
    return Branch.objects.select_related("namespace", "parent").filter(prefix=prefix).first()


def branch_meant_by(text: str) -> Branch | None:
    """Return the branch whose prefix is this text with a separator added, if there is one."""
    return next(filter(None, (find_branch(text + mark) for mark in SEPARATORS)), None)


def branch_of(name: Name) -> Branch:
    """Return the branch with the longest prefix of a name's key."""
    branches = BranchFinder(name.namespace)
    # When the rules change, branches get their new prefixes a moment before names get their new
    # keys. During that moment, only the name's `lookup_key` may match a branch.
    found = branches.longest(name.key) or branches.longest(name.lookup_key or "")
    assert found is not None  # Every name is written in a branch, and branches are never deleted.
    return found


def may_see(reader: Actor, name: Name) -> bool:
    """Return whether a name is public, or is this reader's own reservation."""
    if name.is_public:
        return True
    # While new rules change the keys, a reserved name can seem to lie in someone else's branch. So
    # nobody sees it until the change is over.
    return name.namespace.keyed_by != CHANGING and reader.maintains(branch_of(name))
