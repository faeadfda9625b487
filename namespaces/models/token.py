"""Tokens for the API. Only a digest of each secret is stored."""

import hashlib

from django.conf import settings
from django.db import models
from django.utils import timezone


def digest_of(secret: str) -> str:
    """Return the hash that is stored in place of a token's secret.

    The secret is long and random, so it needs no slow hash as a password would.
    """
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Token(models.Model):
    """A key with which a program writes names for its owner. Revoking one deletes it."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    label = models.CharField(max_length=100, blank=True)
    # The token can write only the names that begin with this prefix.
    prefix = models.TextField(blank=True, help_text="Empty for all that its owner maintains.")
    created = models.DateTimeField(default=timezone.now)
    expires = models.DateField(null=True, blank=True, help_text="The last day on which it works.")
    # A backup may hold tokens that were revoked later. So after a restore, each token is paused
    # until its owner resumes it.
    paused = models.DateTimeField(null=True, blank=True, help_text="Set by a restore.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.label or f"Token {self.pk}"

    @property
    def has_expired(self) -> bool:
        return self.expires is not None and self.expires < timezone.localdate()
