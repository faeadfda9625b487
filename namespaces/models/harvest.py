"""What harvesting stores: each run, its notes, and which names each source has given.

A "record" is one entry in a depositor's source. It usually gives one name, with its addresses.
"""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from .unchecked_key import unchecked_key


class HarvestRun(models.Model):
    """One reading of a depositor's source. Only the latest few are kept."""

    class Outcome(models.TextChoices):
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        PARTIAL = "partial", "Not whole"  # The source gave only part of its list.
        # The run would change or drop most of the names, so a maintainer must accept it first.
        WAITING = "waiting", "Held back"
        FAILED = "failed", "Failed"
        INTERRUPTED = "interrupted", "Interrupted"

    depositor = models.ForeignKey("namespaces.Depositor", models.CASCADE, related_name="runs")
    # The batch of changes that the run wrote, if any, by which the run can be undone.
    batch = models.ForeignKey(
        "namespaces.NameBatch", models.PROTECT, null=True, blank=True, related_name="+"
    )
    began = models.DateTimeField(default=timezone.now)
    # The run asked only for the records that had changed since this day.
    since = models.DateField(null=True, blank=True, help_text="Empty if it asked for everything.")
    is_preview = models.BooleanField(default=False)
    outcome = models.CharField(max_length=16, choices=Outcome, default=Outcome.RUNNING)
    cause = models.TextField(blank=True, help_text="Why it stopped short, or was held back.")
    # The source asked, with the header Retry-After, not to be contacted before this time.
    busy_until = models.DateTimeField(null=True, blank=True, help_text="By its Retry-After.")
    # How many records or names had each result, for the run's summary.
    counts = models.JSONField(default=dict, blank=True)
    # `changes` has digests of what a held-back run would write. When a maintainer accepts the run,
    # they are copied to the `accepted` of a new run. The new run compares them with the source, to
    # see whether the source still asks for the same changes.
    changes = models.JSONField(default=dict, blank=True, help_text="Digests of what it would do.")
    accepted = models.JSONField(
        blank=True,
        default=dict,
        db_default={},
        help_text="Digests of what a maintainer has accepted, and it has yet to write.",
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{'Preview' if self.is_preview else 'Run'} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("harvest-run", args=[self.depositor_id, self.pk])


class HarvestNote(models.Model):
    """One line of a run's report, about one record or name."""

    class Kind(models.TextChoices):
        NEW = "new"
        CHANGED = "changed"
        REFUSED = "refused"
        WARNING = "warning"
        DROPPED = "dropped"  # The source no longer lists the name.

    run = models.ForeignKey(HarvestRun, models.CASCADE, related_name="notes")
    kind = models.CharField(max_length=16, choices=Kind)
    subject = models.TextField(help_text="The record's identifier, or a URN.")
    message = models.TextField(blank=True)
    record = models.TextField(blank=True)  # the source's record as text, for the report

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.subject}: {self.message}"


class HarvestedName(models.Model):
    """The fact that a depositor's source gave a name.

    The source's record is stored only as two digests (hashes), so a takedown has no text to redact
    here. The field `record` is a digest of its identifier. The field `said` is a digest of its
    title and addresses, by which a later run sees whether they have changed.
    """

    depositor = unchecked_key("namespaces.Depositor", related_name="harvested")
    name = unchecked_key("namespaces.Name", related_name="+")
    record = models.BigIntegerField(help_text="Of the identifier of the record that gave it.")
    said = models.BigIntegerField(help_text="Of the title and addresses that were last taken.")
    # The source no longer lists the name. A maintainer then either withdraws the name or keeps it.
    is_dropped = models.BooleanField(default=False)
    dropped_on = models.DateField(null=True, blank=True)
    is_kept = models.BooleanField(
        default=False, db_default=False, help_text="Since then, a maintainer has chosen to keep it."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["depositor", "name"], name="harvested_once")]
        indexes = [
            models.Index(fields=["depositor", "record"], name="harvested_by_record"),
            models.Index(
                fields=["depositor", "name"],
                condition=models.Q(is_dropped=True),
                name="harvested_and_dropped",
            ),
        ]

    def __str__(self) -> str:
        return f"Name {self.name_id}, from depositor {self.depositor_id}"
