"""Rules that keep a move of addresses in force, when a depositor still sends the old addresses."""

from django.conf import settings
from django.db import models


class MoveRule(models.Model):
    """In one branch, an address from a depositor that begins with `old` is recorded with `new`.

    A move leaves a rule on each branch in which its maker could write. So a rule does not apply to
    the branches within its own, and the maintainers of each branch can retire their own rule.
    """

    branch = models.ForeignKey("namespaces.Branch", models.PROTECT, related_name="move_rules")
    batch = models.ForeignKey("namespaces.NameBatch", models.PROTECT, related_name="move_rules")
    old = models.TextField(help_text="How the addresses began.")
    new = models.TextField(help_text="How they begin now.")
    splits_segments = models.BooleanField(
        default=False, help_text="Before 0.2.0, `old` could end in the middle of a path segment."
    )
    depositor = models.ForeignKey(
        "namespaces.Depositor",
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="The one that moved its own addresses. The rule holds for no other.",
    )
    prefix = models.TextField(
        blank=True, help_text="If a token was limited to a part of the branch, that part."
    )
    retired = models.DateTimeField(null=True, blank=True)
    retired_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    undone_by = models.ForeignKey(
        "namespaces.NameBatch", models.PROTECT, null=True, blank=True, related_name="+"
    )

    class Meta:
        ordering = ["batch_id", "pk"]  # in which they apply

    def __str__(self) -> str:
        return f"{self.old} → {self.new}"

    @property
    def is_in_force(self) -> bool:
        return self.retired is None and self.undone_by_id is None
