"""The single row that serves as the registry's lock. namespaces/locks.py takes that lock."""

import uuid

from django.db import models


class Ledger(models.Model):
    """The one row that each change to the registry updates first.

    The update locks the row, and gives it a new random `stamp`. Each worker process watches the
    stamp, and drops its caches when the stamp changes. A worker reloads its list of all NIDs only
    when `index_stamp` changes too.
    """

    stamp = models.UUIDField(default=uuid.uuid4)
    index_stamp = models.UUIDField(
        null=True, blank=True, help_text="The stamp of the last change to a NID, rule or branch."
    )
    # Mirrors follow the API's changes/ by sequence number. They may have seen numbers that a
    # restored backup lacks, so those numbers must not be used again.
    skipped_sequence = models.PositiveBigIntegerField(
        default=0, db_default=0, help_text="Set by a restore. New changes are numbered above it."
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(pk=1), name="ledger_one_row")]

    def __str__(self) -> str:
        return str(self.stamp)
