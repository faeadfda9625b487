"""Keep a restored site from reusing an id that was given out after its backup was made.

Suppose that the backup ends at request 40, and request 41 was lost with the old database. People
still have links to request 41, and those must not lead to some new request. So a restore moves each
table's next id past every id that may have been lost.

Each restore normally creates a Hold. That row records when the backup was made, and when a
registrar let the site resume its work. Whatever was lost was added between those two times.
"""

import datetime

from django.db import connection
from django.db.models import BigAutoField, Max, Model
from django.utils import timezone

from namespaces.models import HistoryEntry, Hold, Ledger, Name, NameBatch

from .tables import backed_up

# Generous upper limits on the rows that a site adds to one table in an hour.
_MOST_ROWS_AN_HOUR: dict[type[Model], int] = {Name: 100_000_000, NameBatch: 100_000}
_MOST_ROWS_AN_HOUR_BY_DEFAULT = 1_000


def skip_lost_changes(backup_made: datetime.datetime) -> None:
    """Make the API's two feeds of changes continue above every number that may have been lost.

    A feed numbers its entries, and a client asks for those above the last number that it has seen.
    The client would miss any new entry that reused a number.

    Nobody knows how far the lost numbers went, or whether this backup has been restored before. So
    both feeds continue from the time of the restore, in microseconds since 1970. No site makes a
    change every microsecond, so that number is high enough. JavaScript can hold it exactly until
    the year 2255.
    """
    moment = max(timezone.now(), backup_made)  # A new machine's clock may be behind.
    skipped = int(moment.timestamp() * 1_000_000)
    # The feed changes/ numbers its entries above this value.
    Ledger.objects.update(skipped_sequence=skipped)
    # The feed names/changes/ is numbered by the ids of HistoryEntry.
    _continue_ids_after(HistoryEntry, max(skipped, _highest_id(HistoryEntry)))


def skip_lost_rows() -> None:
    """Move the ids that appear in links, such as a request's, past all that may have been lost.

    People read these ids, so they jump by far less than the feeds' numbers: only by as many rows as
    could have been added in the lost hours.

    The lost hours of every earlier restore are included too. A backup stores rows but not the
    tables' counters, so it keeps no trace of an earlier jump unless a row was added afterwards.
    """
    hours = sum(map(_hours_lost, Hold.objects.all()))
    if not hours:
        return
    for model in backed_up().values():
        # `skip_lost_changes` deals with HistoryEntry.
        if isinstance(model._meta.pk, BigAutoField) and model is not HistoryEntry:
            jump = round(hours * _MOST_ROWS_AN_HOUR.get(model, _MOST_ROWS_AN_HOUR_BY_DEFAULT))
            _continue_ids_after(model, _highest_id(model) + jump)


def _hours_lost(hold: Hold) -> float:
    """Return the hours from the making of a backup to the end of its hold, plus one to be safe.

    The result is not rounded, so that a later restore of the same backup always jumps further.
    """
    lost_time = (hold.ended or timezone.now()) - hold.backup_made
    return max(lost_time / datetime.timedelta(hours=1), 0) + 1


def _highest_id(model: type[Model]) -> int:
    return int(model._base_manager.aggregate(last=Max("pk"))["last"] or 0)


def _continue_ids_after(model: type[Model], number: int) -> None:
    """Make the next id in a model's table the one after `number`."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, number])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, number])
