"""Read and store names as plain records, each with its history. The caller holds names_lock."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import orjson
from django.db import connection
from django.db.models import Max
from django.utils import timezone

from namespaces.models import HistoryEntry, Link, Name, Namespace
from namespaces.models.name_fields import PLAIN_KEYS
from namespaces.models.sort_keys import sort_key
from namespaces.rights import Actor
from registry.database.raw_sql import as_json, insert_rows, select_among, update_rows

Record = dict[str, Any]  # a value for each of FIELDS, with "assigned" as text, and its deposits

NAMES_AT_ONCE = 500  # that are read whole
_NAMES, _HISTORY = Name._meta.db_table, HistoryEntry._meta.db_table
_COLUMNS: tuple[str, ...] = (
    "namespace_id",
    "key",
    "sort_key",
    "urn",
    "urls",
    "fields",
    "assigned",
    "assigned_in",
)
_COLUMNS += ("depositor_id", "deposits", "updated", "key_checked", *PLAIN_KEYS)
_ENTRY_COLUMNS = (
    *("namespace_id", "name_id", "actor_id", "batch_id", "depositor_id"),
    *("time", "action", "changes", "note", "public"),
)
# A new name's first entry is named after its state.
_FIRST_ENTRIES = f"""
    INSERT INTO {_HISTORY} ({", ".join(_ENTRY_COLUMNS)})
    SELECT namespace_id, id, %s, %s, depositor_id, updated, state, '{{}}', '', state <> 'reserved'
    FROM {_NAMES} WHERE id > %s AND namespace_id = %s ORDER BY id
"""
_LINKS = f"SELECT id, name_id, url FROM {Link._meta.db_table} WHERE name_id {{among}}"
_RECORDS = f"""
    SELECT id, CAST(urls AS text), CAST(fields AS text), CAST(deposits AS text), depositor_id,
        assigned, assigned_in, {", ".join(PLAIN_KEYS)}
    FROM {_NAMES} WHERE id {{among}}
"""


class Update(NamedTuple):
    pk: int
    old: Record  # its state, and what `new` replaces
    new: Record
    depositor: int | None


def read_records(keys: Collection[int]) -> dict[int, Record]:
    """Return the names with these primary keys. Models would take most of an update's time."""
    records = {}
    rows = select_among(_RECORDS, keys) if keys else ()
    for pk, urls, fields, deposits, depositor, day, period, *plain in rows:
        record = records[pk] = dict(zip(PLAIN_KEYS, plain, strict=True))
        record["urls"], record["fields"] = orjson.loads(urls), orjson.loads(fields)
        record["deposits"], record["depositor_id"] = orjson.loads(deposits), depositor
        record["assigned"] = str(day) if day else period
    return records


class Storage:
    """Writes for one actor, as part of one NameBatch or of none."""

    def __init__(self, by: Actor, batch: int | None) -> None:
        self.signature = by.account.pk if by.account else None, batch
        self.now = str(connection.ops.adapt_datetimefield_value(timezone.now()))

    def create(self, namespace: Namespace, names: Sequence[tuple[str, str, Record]]) -> None:
        """Insert each key, URN and record."""
        plain, number = itemgetter(*PLAIN_KEYS), namespace.pk
        rows = [
            (
                number,
                key,
                sort_key(key),
                urn,
                as_json(values["urls"]),
                as_json(values["fields"]),
                *_assignment(values["assigned"]),
                values.get("depositor_id"),
                as_json(values.get("deposits", ())),
                self.now,
                True,
                *plain(values),
            )
            for key, urn, values in names
        ]
        last = Name.objects.aggregate(last=Max("pk"))["last"] or 0
        insert_rows(_NAMES, _COLUMNS, rows)
        with connection.cursor() as cursor:
            cursor.execute(_FIRST_ENTRIES, [*self.signature, last, number])

    def update(self, namespace: Namespace, names: Iterable[Update]) -> None:
        """Give each name its new values."""
        rows, entries = defaultdict[tuple[str, ...], list[Record]](list), []
        remaining: dict[int, list[str]] = {}
        for pk, old, new, depositor in names:
            if "urls" in new or new.get("state") == "withdrawn":
                remaining[pk] = [] if new.get("state") == "withdrawn" else new["urls"]
            row = {**new, "updated": self.now, "id": pk}
            if "assigned" in new:
                row["assigned"], row["assigned_in"] = _assignment(new["assigned"])
            rows[tuple(row)].append(row)
            action, changes = new.get("state", "updated"), changes_between(old, new)
            if action == "assigned":
                # What it said while it was reserved stays private.
                action, changes = (
                    (action, {}) if old["state"] == "reserved" else ("reinstated", changes)
                )
            is_public = new.get("state", old["state"]) != "reserved"
            entry = self.now, action, as_json(changes), "", is_public
            entries.append((namespace.pk, pk, *self.signature, depositor, *entry))
        for alike in rows.values():
            update_rows(_NAMES, alike)
        insert_rows(_HISTORY, _ENTRY_COLUMNS, entries)
        if remaining:
            _forget_links(remaining)


def _forget_links(remaining: dict[int, list[str]]) -> None:
    """Retire the Links of the addresses that these names no longer lead to."""
    links = select_among(_LINKS, remaining)
    gone = [pk for pk, name, url in links if url not in remaining[name]]
    for start in range(0, len(gone), NAMES_AT_ONCE):
        Link.objects.filter(pk__in=gone[start : start + NAMES_AT_ONCE]).retire()


def changes_between(old: Record, new: Record) -> dict[str, list[Any]]:
    """Return the old and the new value of each field. Of "fields", only those that differ."""
    changes = {key: [old[key], value] for key, value in new.items()}
    if both := changes.get("fields"):
        keys = [key for key in both[0] | both[1] if both[0].get(key) != both[1].get(key)]
        changes["fields"] = [{key: side.get(key, "") for key in keys} for side in both]
    return changes


def _assignment(when: str) -> tuple[str | None, str]:
    return (when, "") if len(when) == len("YYYY-MM-DD") else (None, when)
