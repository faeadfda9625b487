"""The extra fields that a branch declares for its names, such as "Shelf mark"."""

from django.db import models
from django.urls import reverse

from urnkit.urn.limits import TITLE_LENGTH


class Column(models.Model):
    """An extra field for the names in a branch, and in the branches within that one.

    A name's value is in `Name.fields` under the column's `key`, so renaming or removing a column
    changes no name.
    """

    class Kind(models.TextChoices):
        TEXT = "text", "Text"
        LINK = "link", "A link"
        DATE = "date", "A date"
        CHOICE = "choice", "One of a list"

    branch = models.ForeignKey("namespaces.Branch", models.PROTECT, related_name="columns")
    label = models.CharField(max_length=TITLE_LENGTH, help_text="Its heading.")
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.TEXT)
    # The allowed values, if the kind is CHOICE.
    choices = models.JSONField(default=list, blank=True)
    required = models.BooleanField(default=False)
    removed = models.BooleanField(default=False, help_text="Its values are kept, but not shown.")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("branch-columns", args=[self.branch_id])

    @property
    def key(self) -> str:
        """The key in `Name.fields`, such as "c7".

        It starts with a letter because Django's JSON lookups treat a bare number as a list index.
        """
        return f"c{self.pk}"

    @property
    def description(self) -> str:
        """The column in words, such as "Shelf mark (text; required)"."""
        holds = ", ".join(self.choices) if self.kind == self.Kind.CHOICE else self.kind
        if self.required:
            holds += "; required"
        return f"{self.label} ({holds})"
