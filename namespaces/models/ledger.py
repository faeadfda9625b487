"""The row behind the registry's lock. namespaces/locks.py takes the lock by changing `stamp`."""

import uuid

from django.db import models


class Ledger(models.Model):
    """The one row that every writer locks, and that readers watch to know when to reload."""

    stamp = models.UUIDField(default=uuid.uuid4)
    index_stamp = models.UUIDField(
        null=True, blank=True, help_text="The stamp of the last change to a NID, rule or branch."
    )
    skipped_sequence = models.PositiveBigIntegerField(
        default=0, db_default=0, help_text="Set by a restore. New changes are numbered above it."
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(pk=1), name="ledger_one_row")]

    def __str__(self) -> str:
        return str(self.stamp)
