"""A group of changes to names, such as one import or one harvest."""

from django.conf import settings
from django.db import models
from django.utils import timezone


class NameBatch(models.Model):
    """One write of many names, with its reason. Its changes can be undone together."""

    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    # The repository or archive that was harvested, if the batch is a harvest.
    depositor = models.ForeignKey(
        "namespaces.Depositor", models.PROTECT, null=True, blank=True, related_name="+"
    )
    time = models.DateTimeField(default=timezone.now)
    reason = models.TextField(blank=True)
    file_name = models.TextField(
        blank=True, default="", db_default="", help_text="Only its branches’ maintainers see it."
    )
    branches = models.ManyToManyField("namespaces.Branch", related_name="batches")
    # How many names the batch has created, and how many it has changed.
    created = models.PositiveBigIntegerField(default=0)
    updated = models.PositiveBigIntegerField(default=0)
    # The batch's history entries have ids above `after_entry`, up to `last_entry`. They are found
    # by this range, because an index of the history by batch would slow a large import.
    after_entry = models.PositiveBigIntegerField(default=0)
    last_entry = models.PositiveBigIntegerField(default=0)
    # Undoing a batch writes a new batch, which points here to the one that it undoes.
    undoes = models.ForeignKey(
        "self", models.DO_NOTHING, null=True, blank=True, related_name="undoings"
    )
    is_unfinished = models.BooleanField(
        default=False, db_default=False, help_text="It is still being written, or was cut short."
    )
    is_stopped = models.BooleanField(
        default=False, db_default=False, help_text="Its undoing has begun, so it writes no more."
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = "batch"
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"Batch {self.pk}"
