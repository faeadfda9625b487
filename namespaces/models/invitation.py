"""Invitations to take a post, such as maintainer or expert."""

import datetime
from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from registry.accounts.models import Account

VALID_DAYS = 30


class OfferedPost(models.TextChoices):
    """What a person can be invited to become.

    A label follows the word "become", as in "become a designated expert". `Invitation.__str__` adds
    the name of the namespace, branch or other subject.
    """

    MAINTAINER = "maintainer", "a maintainer of the namespace"
    BRANCH_MAINTAINER = "branch_maintainer", "a maintainer of the branch"
    DEPOSITOR = "depositor", "the account that writes for"
    COAUTHOR = "coauthor", "a co-author of"
    EXPERT = "expert", "a designated expert"
    REPRESENTATIVE = "representative", "a representative of"


class InvitationQuerySet(models.QuerySet["Invitation"]):
    def open(self) -> Self:
        """Filter for the invitations that have not expired."""
        return self.filter(created__gt=timezone.now() - datetime.timedelta(days=VALID_DAYS))

    def to(self, account: Account) -> Self:
        return self.open().filter(email=account.email.lower())


class Invitation(models.Model):
    """An offer of a post to an email address. It gives no rights, and an answer deletes it."""

    email = models.EmailField(db_index=True)
    post = models.CharField(max_length=24, choices=OfferedPost)
    # At most one of the next five is set, depending on the post. An expert's post needs none.
    namespace = models.ForeignKey(
        "namespaces.Namespace", models.CASCADE, null=True, blank=True, related_name="invitations"
    )
    branch = models.ForeignKey(
        "namespaces.Branch", models.CASCADE, null=True, blank=True, related_name="invitations"
    )
    depositor = models.ForeignKey(
        "namespaces.Depositor", models.CASCADE, null=True, blank=True, related_name="invitations"
    )
    request = models.ForeignKey(
        "namespaces.Request", models.CASCADE, null=True, blank=True, related_name="invitations"
    )
    body = models.ForeignKey(
        "namespaces.Body", models.CASCADE, null=True, blank=True, related_name="invitations"
    )
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    created = models.DateTimeField(default=timezone.now)

    objects = InvitationQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        # This text is mailed to the invited person. A request may still be a private draft, so only
        # its number is given.
        subject = f"request {self.request_id}" if self.request_id else self.subject
        if self.depositor:
            subject = f"“{self.depositor}” in {self.depositor.branch}"
        return f"{self.get_post_display()} {subject or ''}".strip()

    def get_absolute_url(self) -> str:
        return reverse("invitation", args=[self.pk])

    @property
    def subject(self) -> models.Model | None:
        """The namespace, branch, depositor, request or standards body in which the post is held."""
        return self.namespace or self.branch or self.depositor or self.request or self.body
