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

    class Meta:
        ordering = ["pk"]
        verbose_name = "undelivered message"

    def __str__(self) -> str:
        return self.subject
