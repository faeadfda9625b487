"""A recorded URN, with its addresses and state. name_fields.py lists what a writer can set."""

import re
from typing import Any, Self

from django.db import models
from django.db.models import Q

from .branch import as_path_segment
from .key_field import KeyField, starting_with
from .unchecked_key import unchecked_key


def page_of_name(urn: str) -> str:
    return f"/names/{as_path_segment(urn)}"


class NameState(models.TextChoices):
    RESERVED = "reserved"
    ASSIGNED = "assigned"
    WITHDRAWN = "withdrawn"


class Standing(models.TextChoices):
    """A caution that maintainers can put on an assigned name. Most names have none."""

    PROVISIONAL = "provisional"
    DEPRECATED = "deprecated"


class FirstAddress(models.Func):
    """SQL for the first LENGTH characters of a name's first address.

    The address is cut short so that it fits into a database index.
    """

    LENGTH = 200
    template = f"substr(json_extract(%(expressions)s, '$[0]'), 1, {LENGTH})"
    output_field = models.TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        template = f'(left(%(expressions)s ->> 0, {self.LENGTH}) COLLATE "C")'
        return self.as_sql(compiler, connection, template=template)


class NameQuerySet(models.QuerySet["Name"]):
    def public(self) -> Self:
        return self.exclude(state=NameState.RESERVED)

    def under(self, prefix: str) -> Self:
        return self.filter(starting_with("key", prefix))

    def any_between(self, column: str, low: str, high: str) -> bool:
        """Return whether any name has a value from `low` to `high` in this column.

        It asks for the first such row in order, because with `exists()` PostgreSQL may ignore the
        index and read every row.
        """
        found = self.filter(**{f"{column}__range": (low, high)}).order_by(column)
        return found.values_list("pk").first() is not None


class Name(models.Model):
    """A recorded URN. The database refuses to respell one, or to delete one that was public."""

    # This needs no index, because queries find a namespace's names by the prefix of `key`.
    namespace = unchecked_key("namespaces.Namespace", related_name="+")
    key = KeyField(help_text="Its equivalence key.")
    # Usually null. It is set if the namespace's rules have changed and the name could not take its
    # new key, for example because another name has that key.
    lookup_key = KeyField(
        null=True, blank=True, help_text="Its key by the rules in force, if it keeps an older one."
    )
    sort_key = KeyField(
        null=True, blank=True, help_text="Its place in a register: see sort_keys.py."
    )
    # This release always writes True here, because it checks its rules against `keyed_by`, the
    # namespace's digest of the rules that made its keys. An old release makes no such check, and
    # leaves the field null. If a server of that release is still running after the names have been
    # given new keys, a database trigger sees the null and refuses its inserts.
    key_checked = models.BooleanField(
        null=True, help_text="Empty if its writer was a release that never read `keyed_by`."
    )
    urn = models.TextField()
    title = models.TextField(blank=True)
    urls = models.JSONField(default=list, blank=True)
    state = models.CharField(max_length=16, choices=NameState)
    # Why the name was withdrawn.
    reason = models.TextField(blank=True)
    # The URN to use in place of this one.
    successor = models.TextField(blank=True)
    assigned = models.DateField(null=True, blank=True)
    # A month or a year, such as "2021-04" or "2021".
    assigned_in = models.CharField(
        max_length=7, blank=True, default="", db_default="", help_text="If the day is not known."
    )
    standing = models.CharField(
        max_length=16, choices=Standing, blank=True, default="", db_default=""
    )
    # The values of the branch's extra columns, such as {"c7": "A. Smith"}.
    fields = models.JSONField(
        blank=True, default=dict, db_default={}, help_text="Its values, by the key of their Column."
    )
    # The repository that owns the name.
    depositor = unchecked_key(
        "namespaces.Depositor",
        null=True,
        blank=True,
        related_name="+",
        help_text="Whose it is, unless it is the maintainers’.",
    )
    deposits = models.JSONField(
        blank=True,
        default=list,
        db_default=[],
        help_text="Who gave which address: see deposits.py.",
    )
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
            ),
            models.Index(
                fields=["successor"], condition=Q(successor__gt=""), name="name_successor"
            ),
            models.Index(fields=["updated", "id"], name="name_updated"),
            models.Index(FirstAddress("urls"), name="name_first_address"),
            # Few names are reserved, withdrawn or have a standing. Without these three indexes, a
            # filter for such names would read all the others too.
            models.Index(fields=["key"], condition=Q(state="reserved"), name="name_reserved"),
            models.Index(fields=["key"], condition=Q(state="withdrawn"), name="name_withdrawn"),
            models.Index(
                fields=["standing", "key"], condition=Q(standing__gt=""), name="name_standing"
            ),
            # Pages list names in the order of `sort_key`, and need the same indexes in that order.
            models.Index(fields=["sort_key"], name="name_sorted"),
            models.Index(
                fields=["sort_key"], condition=Q(state="reserved"), name="name_sorted_reserved"
            ),
            models.Index(
                fields=["sort_key"], condition=Q(state="withdrawn"), name="name_sorted_withdrawn"
            ),
            models.Index(
                fields=["standing", "sort_key"],
                condition=Q(standing__gt=""),
                name="name_sorted_standing",
            ),
        ]

    def __str__(self) -> str:
        return self.urn

    def get_absolute_url(self) -> str:
        return page_of_name(self.urn)

    def resolver_address(self) -> str:
        """Return the path at which this site resolves the name.

        Browsers and proxies rewrite “//” and “/../” in a path, so such a name goes in the query.
        """
        # This matches a path segment that is empty or has only dots. %2E is an encoded dot.
        may_be_rewritten = re.search(r"/(?:\.|%2E)*(?:/|$)", self.urn, re.IGNORECASE)
        return f"/uri-res/N2L?{self.urn}" if may_be_rewritten else f"/{self.urn}"

    @property
    def is_public(self) -> bool:
        return self.state != NameState.RESERVED

    @property
    def assignment(self) -> str:
        """When it was assigned, as far as that is known: a day, a month, a year or ""."""
        return str(self.assigned or self.assigned_in)
