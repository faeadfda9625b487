"""Find recorded names by any equivalent spelling, and the branch in which a name lies.

A name is found by its equivalence key. After a change of rules, a name may keep its older `key`,
and have the new one as its `lookup_key`. So both columns are searched. Where several names match,
the one with the exact spelling wins.

Resolving and checking are hot paths, so they use SQL: a QuerySet would cost as much as ten queries.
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

_PUBLIC_RECORDS = (
    f"SELECT {{column}}, id, urn, CAST(urls AS text), {', '.join(PLAIN_KEYS)} "
    f"FROM {Name._meta.db_table} WHERE {{column}} {{test}} AND state <> 'reserved'"
)
_ONE_RECORD = _PUBLIC_RECORDS.format(column="key", test="= %s")
# It gives a row for each broken address, or one row if there is none.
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
_FEW_KEYS = 50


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
    """What resolving needs of a public name. Its broken addresses come last."""

    urn: str
    urls: list[str]
    state: str


def locate(keys: Mapping[str, str], index: NidIndex) -> dict[str, Located]:
    """Return where each public name leads, by its normalised URN. `keys` gives the URNs' keys."""
    wanted = list(keys.values())
    rows = select_for_each(_BY_KEY, wanted)
    if index.has_older_keys:
        rows += select_for_each(_BY_LOOKUP_KEY, wanted)
    by_key: dict[str, list[Any]] = {}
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
        if broken_url:
            broken = {url for _, row_id, *_, url in matches if row_id == name_id}
            urls = working_first(urls, broken)
        found[urn] = Located(spelling, urls, state)
    return found


def _likeliest_row(rows: list[Any], urn: str) -> Any:
    """Choose the exact spelling, or else the oldest name. A row begins with key, id and URN."""
    return min(rows, key=lambda row: (row[2] != urn, row[1]))


def working_first(urls: list[str], broken: Container[str]) -> list[str]:
    return sorted(urls, key=broken.__contains__)


def recorded(keys: Mapping[str, str]) -> dict[str, KnownName]:
    """Return the name, reserved or not, that each normalised URN means. `keys` gives their keys."""
    if not keys:
        return {}
    wanted = set(keys.values())
    columns = ["key", "lookup_key"]
    # A load mostly asks for a run of new keys. Seeing that their range is empty costs less than
    # looking for each.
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
    if not names or names[0].urn != verdict.assigned_name:
        names += select_models(Name, "lookup_key", [key])
    return _likeliest(names, verdict.assigned_name) if names else None


def _likeliest(names: Sequence[AnyName], urn: str) -> AnyName:
    """Choose among names that new rules have made equivalent: the exact spelling comes first."""
    return min(names, key=lambda name: (name.urn != urn, name.state == "reserved", name.pk))


def public_records(keys: Mapping[str, str], index: NidIndex) -> dict[str, dict[str, Any]]:
    """Return the public record of each normalised URN that has one, in one query."""
    if not keys:
        return {}
    by_key: dict[str, list[Any]] = {}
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

    Anyone can cause a call, so by default little work is done. Pass `thorough` if the answer will
    be stored.
    """
    nid, start = split_prefix(text)
    literal = f"urn:{nid}:{start}"
    index = nid_index.current()
    entry = index.entries.get(nid)
    if entry is None:
        return literal
    branches = index.branches.get(nid)
    if branches and literal in branches.by_prefix:
        return literal
    if not branches and not thorough:
        return literal
    matcher = matcher_of(nid, entry.rules)
    if not matcher.equivalence or not start:
        return literal
    key = key_start(matcher, start, thorough)
    # Names that the rules have come to refuse may still lie under the literal prefix.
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
    # For a moment after new rules have moved the branches, only its lookup key lies in one.
    found = branches.longest(name.key) or branches.longest(name.lookup_key or "")
    assert found is not None  # A name is written only in a branch, and none is ever deleted.
    return found


def may_see(reader: Actor, name: Name) -> bool:
    """Return whether a name is public, or is this reader's own reservation."""
    if name.is_public:
        return True
    # While the keys change, a reserved name can seem to lie in another's branch.
    return name.namespace.keyed_by != CHANGING and reader.maintains(branch_of(name))
