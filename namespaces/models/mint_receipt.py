"""Receipts that make it safe for a program to repeat a call that mints names."""

from django.conf import settings
from django.db import models


class MintReceipt(models.Model):
    """The names that one call of the API minted, which means made from a branch's pattern.

    A program that repeats the call with the same Idempotency-Key header gets the same `urns` back,
    and no new names are made.
    """

    account = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    idempotency_key = models.CharField(max_length=255)
    # A hash of what the call asked for. Reusing the key for a different call is refused.
    request_digest = models.CharField(max_length=64)
    urns = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["account", "idempotency_key"], name="mint_receipt_key")
        ]

    def __str__(self) -> str:
        return self.idempotency_key
