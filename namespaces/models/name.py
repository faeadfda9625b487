import re
from typing import Self

from django.db import models
from django.db.models import Q

from .branch import as_path_segment
from .history_entry import HistoryEntry
from .key_field import KeyField, starting_with

MOST_HISTORY = 100


def page_of_name(urn: str) -> str:
    return f"/names/{as_path_segment(urn)}"


class NameState(models.TextChoices):
    RESERVED = "reserved"
    ASSIGNED = "assigned"
    WITHDRAWN = "withdrawn"


class NameQuerySet(models.QuerySet["Name"]):
    def public(self) -> Self:
        return self.exclude(state=NameState.RESERVED)

    def under(self, prefix: str) -> Self:
        return self.filter(starting_with("key", prefix))

    def any_between(self, column: str, low: str, high: str) -> bool:
        """Return whether any key lies in a range. With `exists`, PostgreSQL may read every row."""
        found = self.filter(**{f"{column}__range": (low, high)}).order_by(column)
        return found.values_list("pk").first() is not None


class Name(models.Model):
    """A recorded URN. The database refuses to respell one, or to delete one that was public."""

    # No index or constraint, which would slow a load: keys find a namespace's names.
    namespace = models.ForeignKey(
        "namespaces.Namespace",
        models.DO_NOTHING,
        related_name="+",
        db_index=False,
        db_constraint=False,
    )
    key = KeyField(help_text="Its equivalence key.")
    lookup_key = KeyField(
        null=True, blank=True, help_text="Its key by the rules in force, if it keeps an older one."
    )
    key_checked = models.BooleanField(
        null=True, help_text="Empty if its writer was a release that never read `keyed_by`."
    )
    urn = models.TextField()
    title = models.TextField(blank=True)
    urls = models.JSONField(default=list, blank=True)
    state = models.CharField(max_length=16, choices=NameState)
    reason = models.TextField(blank=True)
    successor = models.TextField(blank=True)
    assigned = models.DateField(null=True, blank=True)
    updated = models.DateTimeField()

    objects = NameQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["key"], name="name_key"),
            models.CheckConstraint(
                condition=Q(state__in=NameState.values), name="name_known_state"
            ),
        ]
        indexes = [
            models.Index(
                fields=["lookup_key"], condition=Q(lookup_key__isnull=False), name="name_lookup_key"
            )
        ]

    def __str__(self) -> str:
        return self.urn

    def get_absolute_url(self) -> str:
        return page_of_name(self.urn)

    def resolver_address(self) -> str:
        """Return the path that resolves it. The server would decode an escape in a path."""
        is_plain = not re.search(r"%|/\.*(?:/|$)", self.urn)
        return f"/{self.urn}" if is_plain else f"/uri-res/N2L?{self.urn}"

    @property
    def is_public(self) -> bool:
        return self.state != NameState.RESERVED

    def public_history(self) -> list[HistoryEntry]:
        """Return the latest entries since it became public, oldest first."""
        entries = self.history.filter(public=True).select_related("actor")
        return list(entries.reverse()[:MOST_HISTORY])[::-1]
