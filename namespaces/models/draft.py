from django.db import models
from django.utils import timezone

from .choices import Kind, Track
from .template_fields import TemplateFields


class Draft(TemplateFields):
    """The registrant's private working copy, kept as typed, however incomplete."""

    request = models.OneToOneField("namespaces.Request", models.CASCADE, primary_key=True)
    nid = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.FORMAL)
    track = models.CharField(max_length=16, choices=Track, default=Track.COMMUNITY)
    body = models.ForeignKey("namespaces.Body", models.SET_NULL, null=True, blank=True)
    abnf = models.TextField(blank=True)
    examples = models.TextField(blank=True)
    counterexamples = models.TextField(blank=True)
    validators = models.TextField(blank=True)
    advice = models.TextField(blank=True, default="")
    equivalence = models.TextField(blank=True)
    resolver_kind = models.CharField(max_length=16, blank=True)
    resolver = models.TextField(blank=True)

    base = models.ForeignKey(
        "namespaces.Revision",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="What a revision started from.",
    )
    edition = models.PositiveIntegerField(default=0, help_text="Goes up with each save.")
    tab = models.UUIDField(null=True, blank=True, help_text="The page that saved last.")
    saved = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.title or self.nid or "Untitled"

    @property
    def version(self) -> int:
        """The version that this draft would publish. One of IANA's may have no template on file."""
        if self.base:
            return self.base.version + 1
        return 2 if self.request.revises_id else 1
