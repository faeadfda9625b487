"""Find public names quickly: `locate` for resolving URNs, and `public_records` for checking them.

These are hot paths, so they use plain SQL, which is about ten times as fast as a QuerySet.

A name is found by its equivalence key. After a change of rules, a name may keep its older `key`,
and have the new one as its `lookup_key`. That second column is searched only if the NidIndex, the
copy in memory of the registry, says `has_older_keys`. Several names may then match one key.
"""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

import orjson
from django.db import connection

from namespaces.caching.nid_index import NidIndex
from namespaces.models import Link, Name
from namespaces.models.name_fields import PLAIN_KEYS
from registry.database.raw_sql import select_for_each, select_rows


@dataclass(slots=True)
class Located:
    """What the resolver needs to know of a public name. In `urls`, broken addresses come last."""

    urn: str
    urls: list[str]
    state: str


# This query returns a name once for each of its broken addresses, or once if none is broken.
# {column} becomes "key" or "lookup_key".
_LOCATIONS = (
    "SELECT {column}, name.id, urn, CAST(urls AS text), state, link.url "
    f"FROM {Name._meta.db_table} name LEFT JOIN {Link._meta.db_table} link "
    "ON link.name_id = name.id AND link.health = 'broken' "
    "WHERE {column} = %s AND state <> 'reserved'"
)
_BY_KEY = _LOCATIONS.format(column="key")
_BY_LOOKUP_KEY = _LOCATIONS.format(column="lookup_key")
# Here {test} becomes "= %s" or "IN (…)".
_PUBLIC_RECORDS = (
    f"SELECT {{column}}, id, urn, CAST(urls AS text), {', '.join(PLAIN_KEYS)} "
    f"FROM {Name._meta.db_table} WHERE {{column}} {{test}} AND state <> 'reserved'"
)
_ONE_RECORD = _PUBLIC_RECORDS.format(column="key", test="= %s")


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


def working_first(urls: list[str], broken: Container[str]) -> list[str]:
    """Return the addresses with the broken ones moved to the end."""
    return sorted(urls, key=broken.__contains__)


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


def _likeliest_row(rows: list[Any], urn: str) -> Any:
    """Return the row of the name that is spelt exactly as `urn`, or else of the oldest name.

    The rows come from _LOCATIONS or _PUBLIC_RECORDS. Both begin with the key, the id and the URN.
    """

    def rank(row: Any) -> tuple[bool, int]:
        _key, name_id, spelling, *_ = row
        return spelling != urn, name_id

    return min(rows, key=rank)
