"""The people who help a registrant to write a request."""

from django.conf import settings
from django.db import models


class Coauthor(models.Model):
    """A person who accepted an invitation to write a request with its registrant.

    The row is kept if they leave, because a person must never review a request that they helped to
    write.
    """

    request = models.ForeignKey("namespaces.Request", models.CASCADE, related_name="coauthors")
    account = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="coauthored")
    has_left = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["request", "account"], name="coauthor_once")]

    def __str__(self) -> str:
        return str(self.account)
