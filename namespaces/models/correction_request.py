"""A request to correct the wording of a published template, without making a new version."""

from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from .revision import Revision


class CorrectionRequestQuerySet(models.QuerySet["CorrectionRequest"]):
    def open(self) -> Self:
        return self.filter(outcome=CorrectionRequest.Outcome.OPEN)


class CorrectionRequest(models.Model):
    """A maintainer's request for an editorial correction. It is private until it is published."""

    class Outcome(models.TextChoices):
        OPEN = "open"
        APPROVED = "approved", "Published"
        DECLINED = "declined"
        CANCELLED = "cancelled"

    namespace = models.ForeignKey(
        "namespaces.Namespace", models.PROTECT, related_name="correction_requests"
    )
    base = models.ForeignKey(
        "namespaces.Revision", models.PROTECT, related_name="+", help_text="What it corrects."
    )
    changes = models.JSONField(help_text="The new text of each field that it changes.")
    reason = models.TextField()
    applicant = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=16, choices=Outcome, default=Outcome.OPEN)
    # What the reviewer said when deciding.
    answer = models.TextField(blank=True)

    objects = CorrectionRequestQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        verbose_name = "request for a correction"
        verbose_name_plural = "requests for corrections"
        constraints = [
            models.UniqueConstraint(
                fields=["namespace"], condition=models.Q(outcome="open"), name="one_open_correction"
            )
        ]

    def __str__(self) -> str:
        return f"Correction of {self.namespace}"

    def get_absolute_url(self) -> str:
        return reverse("correction-request", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.outcome == self.Outcome.OPEN

    @property
    def proposal(self) -> Revision:
        """An unsaved Revision that shows the template as it would be after the correction."""
        wording = self.base.wording() | self.changes
        return Revision(rules=self.base.rules, **wording)
