"""The table of background jobs, which serves as their queue. `running` changes its rows.

A job's arguments are stored encrypted, and are erased once it has succeeded.
"""

from typing import Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from registry.database.sealing import unseal


class Job(models.Model):
    """One call of a task, which is a function that does long work.

    A process that takes the job is its `runner`. It holds a lease, which means that it keeps moving
    `due` into the future. If the runner dies, `due` passes, and another process takes the job.

    `key` names the work, so that the same work is not queued twice. `stage`, `done` and `total` are
    the progress that the job's page shows.
    """

    title = models.CharField(max_length=100)
    task = models.CharField(max_length=200, help_text="The task's stable name.")
    sealed_arguments = models.TextField()
    key = models.CharField(  # noqa: DJ001
        max_length=200, null=True, blank=True, help_text="No two unfinished jobs share one."
    )
    owner = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, null=True, blank=True, related_name="jobs"
    )
    created = models.DateTimeField(default=timezone.now)
    due = models.DateTimeField(
        default=timezone.now, help_text="When it may be taken: while it runs, the end of its lease."
    )
    runner = models.CharField(max_length=300, blank=True, help_text="The machine and the process.")
    attempts = models.PositiveIntegerField(default=0)
    deaths = models.PositiveIntegerField(default=0, help_text="How often its runner has died.")
    stage = models.CharField(max_length=100, blank=True)
    done = models.PositiveBigIntegerField(default=0)
    total = models.PositiveBigIntegerField(null=True, blank=True)
    so_far = models.CharField(
        max_length=200, blank=True, db_default="", help_text="What it has written, in a sentence."
    )
    finished = models.DateTimeField(null=True, blank=True, db_index=True)
    result = models.JSONField(default=dict, blank=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["key"], condition=models.Q(finished=None), name="one_unfinished_job_a_key"
            )
        ]

    def __str__(self) -> str:
        return f"Job {self.pk}: {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def arguments(self) -> dict[str, Any]:
        """The task's keyword arguments, decrypted. They are empty once they have been erased."""
        return unseal(self.sealed_arguments) or {}

    @property
    def state(self) -> str:
        if self.finished:
            return "failed" if self.error else "done"
        return "running" if self.runner else "waiting"
