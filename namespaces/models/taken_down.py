from django.db import models
from django.utils import timezone


class TakenDown(models.Model):
    """What is remembered of a passage that was taken down: enough to know it, but not its words."""

    length = models.PositiveIntegerField(help_text="How many letters and digits it has.")
    start = models.PositiveIntegerField(
        help_text="A short hash of the first three, to find it fast."
    )
    salt = models.CharField(max_length=32)
    digest = models.CharField(max_length=64)
    created = models.DateTimeField(default=timezone.now)
    reason = models.TextField()

    class Meta:
        verbose_name = "passage that was taken down"
        verbose_name_plural = "passages that were taken down"

    def __str__(self) -> str:
        return f"A passage of {self.length} letters and digits"
