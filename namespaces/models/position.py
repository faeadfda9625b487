"""Each expert's position on a round of review, such as approving it or asking for changes."""

from django.conf import settings
from django.db import models


class Stance(models.TextChoices):
    APPROVE = "approve", "Approves"
    REQUEST_CHANGES = "request_changes", "Asks for changes"
    OBJECT = "object", "Objects"
    RECUSE = "recuse", "Recused"


class Position(models.Model):
    """One expert's current stance on one round. Any earlier stance is recorded only as an Event."""

    round = models.ForeignKey("namespaces.Round", models.PROTECT, related_name="positions")
    expert = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="positions")
    stance = models.CharField(max_length=16, choices=Stance)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["round", "expert"], name="position_key")]

    def __str__(self) -> str:
        return f"{self.expert}: {self.get_stance_display()}"
