"""The published templates of a namespace: one row for each version, and for each correction."""

from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef
from django.urls import reverse
from django.utils import timezone

from urnkit.registration import TEXT_FIELDS, Template

from .template_fields import TemplateFields


class RevisionQuerySet(models.QuerySet["Revision"]):
    def served(self) -> Self:
        """Filter for the latest correction of each version, which the version's page shows."""
        later = Revision.objects.filter(
            namespace=OuterRef("namespace"),
            version=OuterRef("version"),
            correction__gt=OuterRef("correction"),
        )
        return self.filter(~Exists(later))

    def listed(self) -> Self:
        """Leave out the long texts, which a list of versions does not show."""
        return self.defer(*TEXT_FIELDS, "rules", "source_text")


class Revision(TemplateFields):
    """One published template. The database refuses any edit but withholding or redacting it."""

    namespace = models.ForeignKey("namespaces.Namespace", models.PROTECT, related_name="revisions")
    version = models.PositiveIntegerField()
    # 0 for the version as it was first published, and then 1, 2 and so on for its corrections.
    correction = models.PositiveIntegerField(default=0)
    date = models.DateField(null=True, blank=True)
    rules = models.JSONField(default=dict, blank=True)
    round = models.ForeignKey(
        "namespaces.Round", models.PROTECT, null=True, blank=True, related_name="revisions"
    )
    source = models.CharField(max_length=200, blank=True, help_text="Such as “RFC 4198”.")
    source_text = models.TextField(blank=True, help_text="The imported document, whole.")
    reason = models.TextField(
        blank=True, default="", db_default="", help_text="Why a registrar made this correction."
    )
    published = models.DateTimeField(default=timezone.now)
    # A takedown has hidden this text from the public.
    withheld = models.BooleanField(default=False)

    objects = RevisionQuerySet.as_manager()

    class Meta:
        ordering = ["version", "correction"]
        constraints = [
            models.UniqueConstraint(
                fields=["namespace", "version", "correction"], name="revision_key"
            ),
            models.CheckConstraint(condition=models.Q(version__gte=1), name="revision_from_one"),
        ]

    def __str__(self) -> str:
        correction = f", correction {self.correction}" if self.correction else ""
        return f"{self.namespace} version {self.version}{correction}"

    def get_absolute_url(self) -> str:
        return reverse("version", args=[self.namespace.nid, self.version])

    @property
    def template(self) -> Template:
        return Template.from_texts(
            self.texts(), nid=self.namespace.nid, version=self.version, date=self.date
        )
