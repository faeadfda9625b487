"""A request for a branch or for one name, and its discussion. See names/branches/requests.py."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from urnkit.urn.limits import TITLE_LENGTH


class BranchRequest(models.Model):
    """A private request for a branch or a name. The enclosing branch's maintainers decide it.

    While a request for a name is open, that name is reserved, and `held` points to it. `details`
    has the title, the addresses and the other values that the name will get if the request is
    approved.
    """

    class Outcome(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        DECLINED = "declined"
        CANCELLED = "cancelled"

    class Wants(models.TextChoices):
        BRANCH = "branch"
        NAME = "name"

    namespace = models.ForeignKey("namespaces.Namespace", models.PROTECT, related_name="+")
    applicant = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="branch_requests"
    )
    wants = models.CharField(
        max_length=16, choices=Wants, default=Wants.BRANCH, db_default=Wants.BRANCH.value
    )
    held = models.ForeignKey(
        "namespaces.Name",
        models.DO_NOTHING,
        null=True,
        blank=True,
        db_constraint=False,
        related_name="+",
    )
    details = models.JSONField(blank=True, default=dict, db_default={})
    # The branch's prefix or, in a request for a name, the whole URN. `prefix` stores it as an
    # equivalence key, and `spelling` as it is written.
    prefix = models.TextField(help_text="The name's key, or how the keys of the branch's begin.")
    spelling = models.TextField()
    organisation = models.CharField(max_length=TITLE_LENGTH)
    purpose = models.TextField()
    created = models.DateTimeField(default=timezone.now)
    outcome = models.CharField(max_length=16, choices=Outcome, default=Outcome.WAITING)
    # What the maintainers said when they decided.
    answer = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Request for {self.wanted}"

    def get_absolute_url(self) -> str:
        return reverse("branch-request", args=[self.pk])

    @property
    def is_for_name(self) -> bool:
        return self.wants == self.Wants.NAME

    @property
    def is_open(self) -> bool:
        return self.outcome == self.Outcome.WAITING

    @property
    def wanted(self) -> str:
        """The URN or the prefix that is asked for, as pages show it."""
        return self.spelling if self.is_for_name else self.prefix


class Remark(models.Model):
    """What an applicant and the maintainers say to each other about a request."""

    request = models.ForeignKey(BranchRequest, models.CASCADE, related_name="remarks")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    created = models.DateTimeField(default=timezone.now)
    text = models.TextField(blank=True)
    # If the remark came with changes to the request: [label, old value, new value] for each field.
    changes = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"A remark by {self.author}"
