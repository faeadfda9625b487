from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from urnkit.urn.limits import TITLE_LENGTH


class BranchRequest(models.Model):
    """Someone's private wish for a branch. Whoever then maintains the prefix decides."""

    class Outcome(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        DECLINED = "declined"

    namespace = models.ForeignKey("namespaces.Namespace", models.PROTECT, related_name="+")
    applicant = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="branch_requests"
    )
    prefix = models.TextField(help_text="As its names' keys begin.")
    spelling = models.TextField()
    organisation = models.CharField(max_length=TITLE_LENGTH)
    purpose = models.TextField()
    created = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=16, choices=Outcome, default=Outcome.WAITING)
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Request for {self.prefix}"

    def get_absolute_url(self) -> str:
        return reverse("branch-request", args=[self.pk])
