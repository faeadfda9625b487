"""The outbox's table. `backend` adds its rows, and `delivery` sends and deletes them."""

from django.db import models
from django.utils import timezone


class Message(models.Model):
    """Mail for one recipient that has yet to be delivered. Delivery deletes it."""

    recipient = models.EmailField()
    subject = models.TextField()
    body = models.TextField()
    headers = models.JSONField(default=dict)
    created = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    next_attempt = models.DateTimeField(default=timezone.now, db_index=True)
    last_error = models.TextField(blank=True)
    refused = models.BooleanField("refused for good", default=False)
    # Messages to one recipient that share this key are sent as one mail, when the latest is due.
    # Until then each is a separate row, so that one can be deleted without the others.
    digest = models.CharField(max_length=64, null=True, blank=True, db_index=True)  # noqa: DJ001

    class Meta:
        ordering = ["pk"]
        verbose_name = "undelivered message"

    def __str__(self) -> str:
        return self.subject
