"""Keep a restored site from numbering a change as one that the backup has lost.

Nobody knows how far the lost numbers went, or whether this backup has been restored before. So
both feeds go on from the time of the restore, in microseconds. No site has made a change each
microsecond, and JavaScript can hold such a number exactly until the year 2255.
"""

import datetime

from django.db import connection
from django.db.models import Max
from django.utils import timezone

from namespaces.models import HistoryEntry, Ledger


def skip_lost_numbers(backup_made: datetime.datetime) -> None:
    """Have changes/ and names/changes/ number their next entries above all that can be lost."""
    moment = max(timezone.now(), backup_made)  # A new machine's clock may be behind.
    skipped = int(moment.timestamp() * 1_000_000)
    Ledger.objects.update(skipped_sequence=skipped)

    last_entry = HistoryEntry.objects.aggregate(last=Max("pk"))["last"] or 0
    values = [HistoryEntry._meta.db_table, max(skipped, last_entry)]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", values)
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", values[:1])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", values)
