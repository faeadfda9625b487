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
    """The append-only log that mirrors follow.

    `sequence` rises in the order of commits, and jumps after a restore.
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
