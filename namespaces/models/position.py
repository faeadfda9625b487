from typing import Self

from django.conf import settings
from django.db import models

from registry.accounts.models import Account

from .coauthor import Coauthor


class Stance(models.TextChoices):
    APPROVE = "approve", "Approves"
    REQUEST_CHANGES = "request_changes", "Asks for changes"
    OBJECT = "object", "Objects"
    RECUSE = "recuse", "Recused"


class PositionQuerySet(models.QuerySet["Position"]):
    def approvals(self) -> Self:
        """Filter for the approvals that count: those of experts who have not become authors."""
        wrote = Coauthor.objects.filter(
            account=models.OuterRef("expert"), request=models.OuterRef("round__request")
        )
        approving = self.filter(stance=Stance.APPROVE, expert__in=Account.objects.experts())
        return approving.exclude(models.Exists(wrote))


class Position(models.Model):
    """Where one expert stands on one round. Earlier stances remain among the events."""

    round = models.ForeignKey("namespaces.Round", models.PROTECT, related_name="positions")
    expert = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="positions")
    stance = models.CharField(max_length=16, choices=Stance)

    objects = PositionQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["round", "expert"], name="position_key")]

    def __str__(self) -> str:
        return f"{self.expert}: {self.get_stance_display()}"
