"""Rules that rewrite the old addresses (URLs) which a repository still sends after a move.

A move replaces the start of many names' addresses, such as https://a.example/ by
https://b.example/. A depositor, which is a repository or an archive that supplies addresses, may go
on sending the old ones. Without a rule, that would undo the move.
"""

from django.conf import settings
from django.db import models


class MoveRule(models.Model):
    """In one branch, a depositor's address that begins with `old` is stored with `new` instead.

    A move creates a separate rule in each branch where the person who made it may write. So a
    branch does not inherit its parent's rules, and its maintainers can retire (switch off) their
    own.
    """

    branch = models.ForeignKey("namespaces.Branch", models.PROTECT, related_name="move_rules")
    # The batch of changes that made the move.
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
        ordering = ["batch_id", "pk"]  # Rules are applied in this order, the oldest first.

    def __str__(self) -> str:
        return f"{self.old} → {self.new}"

    @property
    def is_in_force(self) -> bool:
        return self.retired is None and self.undone_by_id is None
