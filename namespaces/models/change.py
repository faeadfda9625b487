"""The public log of changes to namespaces. Changes to names are in history_entry.py."""

from django.db import models
from django.utils import timezone


class ChangeAction(models.TextChoices):
    IMPORTED = "imported", "Added from IANA"
    REGISTERED = "registered"
    REVISED = "revised"
    CORRECTED = "corrected"
    ADOPTED = "adopted", "Now registered with IANA"
    UPDATED = "updated"
    DEPRECATED = "deprecated"
    OBSOLETED = "obsoleted", "Made obsolete"
    REACTIVATED = "reactivated"


class Change(models.Model):
    """One entry in the log that mirrors read to keep their copies up to date.

    Entries are never changed or deleted. `sequence` rises in the order in which they were
    committed. It jumps ahead after a restore from a backup, so that no number that a mirror has
    seen is reused.
    """

    sequence = models.PositiveBigIntegerField(primary_key=True)
    time = models.DateTimeField(default=timezone.now)
    namespace = models.ForeignKey("namespaces.Namespace", models.PROTECT, related_name="changes")
    action = models.CharField(max_length=16, choices=ChangeAction)
    version = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        ordering = ["sequence"]

    def __str__(self) -> str:
        version = f" (version {self.version})" if self.version else ""
        return f"{self.namespace}: {self.get_action_display()}{version}"
