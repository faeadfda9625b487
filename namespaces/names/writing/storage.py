"""Store names that have been checked, each with its history. The caller holds names_lock."""

from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import orjson
from django.db import connection
from django.db.models import Max
from django.utils import timezone

from namespaces.models import HistoryAction, HistoryEntry, Name, Namespace, NameState
from namespaces.models.name_fields import PLAIN_KEYS
from namespaces.names.history import apply_changes
from namespaces.rights import Actor
from registry.database.raw_sql import insert_rows

NAMES_AT_ONCE = 250  # that are read whole
_NAMES, _HISTORY = Name._meta.db_table, HistoryEntry._meta.db_table
_COLUMNS = ("namespace_id", "key", "urn", "urls", "assigned", "updated", "key_checked", *PLAIN_KEYS)
_ENTRY_COLUMNS = (
    "namespace_id",
    "name_id",
    "actor_id",
    "time",
    "action",
    "changes",
    "note",
    "public",
)
# A new name's first entry is named after its state.
_FIRST_ENTRIES = f"""
    INSERT INTO {_HISTORY} ({", ".join(_ENTRY_COLUMNS)})
    SELECT namespace_id, id, %s, updated, state, '{{}}', '', state <> 'reserved'
    FROM {_NAMES} WHERE id > %s AND namespace_id = %s ORDER BY id
"""


def create_names(
    namespace: Namespace, by: Actor, names: Sequence[tuple[str, str, dict[str, Any]]]
) -> None:
    """Insert each key, URN and values."""
    now = timezone.now()
    today, stored_now = str(now.date()), str(connection.ops.adapt_datetimefield_value(now))
    plain = itemgetter(*PLAIN_KEYS)
    rows = [
        (
            namespace.pk,
            key,
            urn,
            _json(values["urls"]),
            None if values["state"] == "reserved" else str(values.get("assigned", today)),
            stored_now,
            True,
            *plain(values),
        )
        for key, urn, values in names
    ]
    last = Name.objects.aggregate(last=Max("pk"))["last"] or 0
    insert_rows(_NAMES, _COLUMNS, rows)
    with connection.cursor() as cursor:
        cursor.execute(_FIRST_ENTRIES, [by.account.pk if by.account else None, last, namespace.pk])


def update_names(by: Actor, updates: Sequence[tuple[int, dict[str, Any]]]) -> None:
    """Give the name with each primary key its new values."""
    for start in range(0, len(updates), NAMES_AT_ONCE):
        _update_some(by, dict(updates[start : start + NAMES_AT_ONCE]))


def _update_some(by: Actor, updates: dict[int, dict[str, Any]]) -> None:
    now = timezone.now()
    stored_now, actor = (
        str(connection.ops.adapt_datetimefield_value(now)),
        by.account and by.account.pk,
    )
    rows, entries = defaultdict[tuple[str, ...], list[Any]](list), []
    for name in Name.objects.filter(pk__in=updates).order_by("key"):
        was_public, values = name.is_public, updates[name.pk]
        changes = apply_changes(name, values)
        action = name.state if "state" in changes else HistoryAction.UPDATED.value
        if name.state == NameState.ASSIGNED and not was_public:
            values = values | {"assigned": name.assigned or now.date()}
            changes = {}  # What it said while it was reserved stays private.
        stored = (_json(each) if isinstance(each, list) else str(each) for each in values.values())
        rows[tuple(values)].append([*stored, stored_now, name.pk])
        entry = (
            name.namespace_id,
            name.pk,
            actor,
            stored_now,
            action,
            _json(changes),
            "",
            name.is_public,
        )
        entries.append(entry)
    with connection.cursor() as cursor:
        for columns, some in rows.items():
            settings = ", ".join(f"{column} = %s" for column in (*columns, "updated"))
            cursor.executemany(f"UPDATE {_NAMES} SET {settings} WHERE id = %s", some)
    insert_rows(_HISTORY, _ENTRY_COLUMNS, entries)


def _json(value: object) -> str:
    return orjson.dumps(value).decode()
