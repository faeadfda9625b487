from django.conf import settings
from django.db import models

from namespaces.registration import LABELS, TEXT_FIELDS

# What a comment can be about.
TOPICS = {key: LABELS[key] for key in ("nid", *TEXT_FIELDS)} | {"rules": "Machine-readable rules"}


class Comment(models.Model):
    """A person's words on a round: a remark, or the reason given with a move."""

    round = models.ForeignKey("namespaces.Round", models.PROTECT, related_name="comments")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="comments")
    fields = models.JSONField(default=list, blank=True, help_text="Empty for the whole template.")
    text = models.TextField()
    withheld = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Comment {self.pk} by {self.author}"

    @property
    def public_text(self) -> str | None:
        return None if self.withheld else self.text

    @property
    def field_labels(self) -> list[str]:
        return [TOPICS[key] for key in self.fields]
