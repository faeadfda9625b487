"""The table in which `sent_once` remembers each form that was sent, and the reply to it."""

from django.db import models
from django.utils import timezone


class Receipt(models.Model):
    """The record that a form was sent.

    `digest` identifies the POST. `outcome` is the reply, encrypted ("sealed") with a key that is
    derived from the POST, so only someone who sends the same POST again can read it.
    """

    digest = models.CharField(max_length=64, primary_key=True)
    created = models.DateTimeField(default=timezone.now, db_index=True)
    outcome = models.TextField(blank=True, help_text="Sealed. Empty while it is being acted on.")

    def __str__(self) -> str:
        return self.digest
