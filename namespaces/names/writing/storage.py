"""Read and store names as dictionaries, and add an entry to the history for each change.

This uses raw SQL because imports and harvests write very many names, and model instances would
take most of their time. Nothing is validated here. The caller holds names_lock.
"""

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

# A name's values, by the keys in `models.name_fields`, such as "title" and "urls". "assigned" is
# text: a day, a month or a year. A record also has "depositor_id", the repository that owns the
# name, and "deposits", which says who gave each address.
Record = dict[str, Any]

NAMES_AT_ONCE = 500  # A record can be large, so only this many are read at a time.
_NAMES = Name._meta.db_table
_HISTORY = HistoryEntry._meta.db_table
_NAME_COLUMNS = (
    "namespace_id",
    "key",
    "sort_key",
    "urn",
    "urls",
    "fields",
    "assigned",
    "assigned_in",
    "depositor_id",
    "deposits",
    "updated",
    "key_checked",
    *PLAIN_KEYS,
)
_ENTRY_COLUMNS = (
    "namespace_id",
    "name_id",
    "actor_id",
    "batch_id",
    "depositor_id",
    "time",
    "action",
    "changes",
    "note",
    "public",
)
# Adds the first history entry of each name just inserted, which are those above a given id. The
# entry's action is the name's state, such as "assigned". It is public unless the name is reserved.
_INSERT_FIRST_ENTRIES = f"""
    INSERT INTO {_HISTORY} ({", ".join(_ENTRY_COLUMNS)})
    SELECT namespace_id, id, %s, %s, depositor_id, updated, state, '{{}}', '', state <> 'reserved'
    FROM {_NAMES} WHERE id > %s AND namespace_id = %s ORDER BY id
"""
_SELECT_LINKS = f"SELECT id, name_id, url FROM {Link._meta.db_table} WHERE name_id {{among}}"
_SELECT_RECORDS = f"""
    SELECT id, CAST(urls AS text), CAST(fields AS text), CAST(deposits AS text), depositor_id,
        assigned, assigned_in, {", ".join(PLAIN_KEYS)}
    FROM {_NAMES} WHERE id {{among}}
"""


class Update(NamedTuple):
    """A change to one recorded name."""

    pk: int
    old: Record  # the old values of the changed fields, and always the old "state"
    new: Record  # only the changed fields
    depositor: int | None  # the id of the repository or archive that writes, if one does


def read_records(name_ids: Collection[int]) -> dict[int, Record]:
    """Return the records of the names with these primary keys."""
    if not name_ids:
        return {}
    records = {}
    rows = select_among(_SELECT_RECORDS, name_ids)
    for pk, urls, fields, deposits, depositor_id, day, month_or_year, *plain in rows:
        record = dict(zip(PLAIN_KEYS, plain, strict=True))
        record["urls"] = orjson.loads(urls)
        record["fields"] = orjson.loads(fields)
        record["deposits"] = orjson.loads(deposits)
        record["depositor_id"] = depositor_id
        record["assigned"] = str(day) if day else month_or_year
        records[pk] = record
    return records


class Storage:
    """Writes for one actor, as part of one NameBatch or of none."""

    def __init__(self, by: Actor, batch_id: int | None) -> None:
        self.account_id = by.account.pk if by.account else None
        self.batch_id = batch_id
        self.now = str(connection.ops.adapt_datetimefield_value(timezone.now()))

    def create(self, namespace: Namespace, names: Sequence[tuple[str, str, Record]]) -> None:
        """Insert new names, each given as its key, its URN and its record."""
        plain_values = itemgetter(*PLAIN_KEYS)
        namespace_id = namespace.pk
        rows = [
            (
                namespace_id,
                key,
                sort_key(key),
                urn,
                as_json(values["urls"]),
                as_json(values["fields"]),
                *_assignment(values["assigned"]),
                values.get("depositor_id"),
                as_json(values.get("deposits", ())),
                self.now,
                True,  # the column key_checked
                *plain_values(values),
            )
            for key, urn, values in names
        ]
        last_id = Name.objects.aggregate(last=Max("pk"))["last"] or 0
        insert_rows(_NAMES, _NAME_COLUMNS, rows)
        with connection.cursor() as cursor:
            cursor.execute(
                _INSERT_FIRST_ENTRIES, [self.account_id, self.batch_id, last_id, namespace_id]
            )

    def update(self, namespace: Namespace, updates: Iterable[Update]) -> None:
        """Give each name its new values."""
        # Rows that change the same columns share one statement.
        rows_by_columns = defaultdict[tuple[str, ...], list[Record]](list)
        entries = []
        remaining_urls: dict[int, list[str]] = {}  # for each name that may have lost addresses
        for pk, old, new, depositor_id in updates:
            if new.get("state") == "withdrawn":
                remaining_urls[pk] = []
            elif "urls" in new:
                remaining_urls[pk] = new["urls"]

            row = {**new, "updated": self.now, "id": pk}
            if "assigned" in new:
                row["assigned"], row["assigned_in"] = _assignment(new["assigned"])
            rows_by_columns[tuple(row)].append(row)

            action, changes = _history_of(old, new)
            is_public = new.get("state", old["state"]) != "reserved"
            who = self.account_id, self.batch_id, depositor_id
            entries.append(
                (namespace.pk, pk, *who, self.now, action, as_json(changes), "", is_public)
            )
        for rows in rows_by_columns.values():
            update_rows(_NAMES, rows)
        insert_rows(_HISTORY, _ENTRY_COLUMNS, entries)
        if remaining_urls:
            _retire_links(remaining_urls)


def _history_of(old: Record, new: Record) -> tuple[str, dict[str, list[Any]]]:
    """Return the action and the changes for the history entry of an update."""
    # If the state changes, the action is the new state, such as "withdrawn". But a name can become
    # "assigned" in two ways: a reserved name is assigned, and a withdrawn name is reinstated.
    action = new.get("state", "updated")
    if action != "assigned":
        return action, changes_between(old, new)
    if old["state"] == "reserved":
        return "assigned", {}  # The values that it had while it was reserved stay private.
    return "reinstated", changes_between(old, new)


def _retire_links(remaining_urls: dict[int, list[str]]) -> None:
    """Stop the link checks of the addresses that these names no longer lead to."""
    links = select_among(_SELECT_LINKS, remaining_urls)
    gone = [pk for pk, name_id, url in links if url not in remaining_urls[name_id]]
    for start in range(0, len(gone), NAMES_AT_ONCE):
        Link.objects.filter(pk__in=gone[start : start + NAMES_AT_ONCE]).retire()


def changes_between(old: Record, new: Record) -> dict[str, list[Any]]:
    """Return {field: [old, new]} for each field in `new`.

    "fields" has the values of the branch's extra columns, by the columns' keys. Only the columns
    that differ are included:

        {"title": ["Map", "Atlas"], "fields": [{"c7": ""}, {"c7": "Ann"}]}
    """
    changes = {key: [old[key], value] for key, value in new.items()}
    if "fields" in changes:
        before, after = changes["fields"]
        keys = [key for key in before | after if before.get(key) != after.get(key)]
        changes["fields"] = [{key: side.get(key, "") for key in keys} for side in (before, after)]
    return changes


def _assignment(when: str) -> tuple[str | None, str]:
    """Split a date between the columns `assigned`, for a whole day, and `assigned_in`.

    "2021-04-05" gives ("2021-04-05", ""), and "2021-04" gives (None, "2021-04").
    """
    return (when, "") if len(when) == len("YYYY-MM-DD") else (None, when)
