"""Write old values back to one chunk of names, as part of undoing a batch.

The values go through a `WritePlanner`, like any other change to names. It is given a `Row` for each
name, with the fields to write. `plan` checks the rows, and `store` saves the valid ones in the new
batch, which is called the "undoing". Whatever cannot be written is noted in the report.

The planner reports an error by the row's number. So each row is numbered with its name's primary
key.
"""

from functools import cache
from typing import Any

from namespaces.models import NameBatch
from namespaces.names.reading.columns import headings_for
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import WriteOptions
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.storage import Record, read_records
from namespaces.rights import Actor

from .old_values import OldValues
from .report import UndoReport
from .rewritten_urls import RewrittenUrls

ENTRY_COLUMNS = "pk", "name", "name__urn", "name__key", "changes", "public"
_UNDOING = WriteOptions(update=True, from_file=True, undoes=True)


def write_back_entries(
    entries: list[Any], by: Actor, undoing: NameBatch, report: UndoReport
) -> None:
    """Write back the old values of these history entries. The caller holds the lock.

    Each entry is a tuple of ENTRY_COLUMNS, and the oldest comes first. If they changed a title from
    "A" to "B" and then to "C", they are undone newest first, into one row with the title "A".
    """
    planner = WritePlanner(by, _UNDOING)
    records = read_records({name_id for _, name_id, *_ in entries})  # each name's fields today
    keys = [key for _, _, _, key, _, _ in entries]
    # Load the branches of all these names at once. Otherwise each name would cost a query.
    for nid in {nid_of(key) for key in keys}:
        planner.snapshot(nid).branches.expect(keys)
    heading_of = cache(_heading_of)
    rows: dict[int, KeyedRow] = {}  # each row with its equivalence key, by name's primary key
    left: dict[str, list[str]] = {}  # why something is left alone, by URN
    for _, name_id, urn, key, changes, was_public in reversed(entries):
        if name_id not in records:  # The name was only reserved, and has just been deleted.
            continue
        record = records[name_id]
        row = rows[name_id].row if name_id in rows else Row(name_id, nid_of(urn), urn, {})
        # Compare the entry with the record as it will be once the newer entries are undone.
        old = OldValues(changes, _updated(record, row.fields), heading_of)
        if not (old.values or old.left):
            continue
        is_public = record["state"] != "reserved"
        if not planner.is_own(row, key):
            if is_public:  # Someone else's reserved name is private, so it is not reported.
                left[urn] = ["You do not maintain it."]
        elif is_public and not was_public:
            left[urn] = ["It was reserved then and is public now, so its old values stay private."]
        else:
            left[urn] = left.get(urn, []) + old.left
            if old.values:
                rows[name_id] = planner.keyed(row._replace(fields=_updated(row.fields, old.values)))
    # `rows` and `left` were filled newest first. Reverse both, to follow the batch's own order.
    writes, errors = planner.plan(list(reversed(rows.values())))
    planner.store(writes, undoing)
    for error in errors:
        left[rows[error.row].row.urn].append(error.message)
    for urn, reasons in reversed(left.items()):
        if reasons:
            report.leave(urn, " ".join(reasons))


def write_back_urls(
    names: list[Any], rewritten: RewrittenUrls, by: Actor, undoing: NameBatch, report: UndoReport
) -> None:
    """Change back the addresses that a move's rules have changed. The caller holds the lock.

    Each of `names` is (primary key, URN, equivalence key).
    """
    planner = WritePlanner(by, _UNDOING)
    records = read_records([name_id for name_id, _, _ in names])
    rows = {}
    for name_id, urn, key in names:
        values = rewritten.old_values(records[name_id]) if name_id in records else {}
        row = Row(name_id, nid_of(urn), urn, values)
        if values and planner.is_own(row, key):
            rows[name_id] = planner.keyed(row)
    writes, errors = planner.plan(list(rows.values()))
    planner.store(writes, undoing)
    for error in errors:
        report.leave(rows[error.row].row.urn, error.message)


def nid_of(urn: str) -> str:
    return urn.split(":")[1]


def _updated(record: Record, values: Record) -> Record:
    """Return a record updated with new values. The nested "fields" are merged, not replaced."""
    written = record | values
    if "fields" in values:
        written["fields"] = record.get("fields", {}) | values["fields"]
    return written


def _heading_of(column_key: str) -> str:
    """Return the heading of a branch's extra column, such as "Room" for the key "c7"."""
    fields = {column_key: ""}  # `headings_for` takes names' "fields", and reads only their keys.
    return headings_for([fields]).get(column_key, "A removed column")
