"""Store names that have been checked, each with its history. The caller holds names_lock."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import orjson
from django.db import connection
from django.db.models import Max
from django.utils import timezone

from namespaces.models import HistoryAction, HistoryEntry, Name, Namespace, NameState
from namespaces.names.fields import PLAIN_KEYS
from namespaces.names.history import apply_changes, entry_for
from namespaces.rights import Actor
from registry.database.raw_sql import insert_rows

_NAMES, _HISTORY = Name._meta.db_table, HistoryEntry._meta.db_table
_COLUMNS = ("namespace_id", "key", "urn", "urls", "assigned", "updated", *PLAIN_KEYS)
# A new name's first entry is named after its state.
_FIRST_ENTRIES = f"""
    INSERT INTO {_HISTORY} (namespace_id, name_id, actor_id, time, action, changes, note, public)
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
            orjson.dumps(values["urls"]).decode(),
            None if values["state"] == "reserved" else str(values.get("assigned", today)),
            stored_now,
            *plain(values),
        )
        for key, urn, values in names
    ]
    last = Name.objects.aggregate(last=Max("pk"))["last"] or 0
    insert_rows(_NAMES, _COLUMNS, rows)
    with connection.cursor() as cursor:
        cursor.execute(_FIRST_ENTRIES, [by.account.pk if by.account else None, last, namespace.pk])


def update_names(by: Actor, updates: Sequence[tuple[Name, dict[str, Any]]]) -> None:
    entries = []
    for name, values in updates:
        was_public = name.is_public
        changes = apply_changes(name, values)
        action = HistoryAction(name.state) if "state" in changes else HistoryAction.UPDATED
        if name.state == NameState.ASSIGNED and not was_public:
            name.assigned = name.assigned or timezone.now().date()
            changes = {}  # What it said while it was reserved stays private.
        name.updated = timezone.now()
        name.save(update_fields=[*values, "assigned", "updated"])
        entries.append(entry_for(name, by, action, changes))
    HistoryEntry.objects.bulk_create(entries)
