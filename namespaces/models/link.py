"""The results of link checks, and the branches that have switched those checks on."""

from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q

from .key_field import KeyField
from .unchecked_key import unchecked_key


class Health(models.TextChoices):
    """What the checks say of an address.

    One failed check makes it FAILING, and repeated failures over a week make it BROKEN. UNKNOWN
    means that the check could not tell, as when a server refuses robots.
    """

    UNCHECKED = "unchecked"
    OK = "ok", "Working"
    FAILING = "failing"
    BROKEN = "broken"
    UNKNOWN = "unknown"


# The values of a Link's fields when its address works.
WORKING = {"health": Health.OK, "failures": 0, "failing_since": None}
# A maintainer can vouch for an address, which means saying that it works whatever the checks find.
# These are the values of a Link's fields when nobody has done so.
NOT_VOUCHED = {"vouched": None, "vouched_by": None, "vouched_despite": "", "was_broken_since": None}


class LinkWatch(models.Model):
    """A branch has one of these while its link checks are switched on."""

    branch = models.OneToOneField("namespaces.Branch", models.CASCADE, related_name="watch")
    # A daily sweep makes a Link for each address in the branch that lacks one.
    swept = models.DateTimeField(null=True, blank=True, help_text="When it last got new Links.")
    # When the branch's maintainers were last mailed the results.
    mailed = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Link checks in {self.branch}"


class LinkQuerySet(models.QuerySet["Link"]):
    def current(self) -> Self:
        return self.filter(is_former=False)

    def retire(self) -> None:
        """Stop checking these links, because their names no longer have these addresses.

        A broken link is kept, so that it still counts as broken if its name gets the address back.
        """
        self.filter(health=Health.BROKEN).update(is_former=True, due=None)
        self.exclude(health=Health.BROKEN).delete()


class Link(models.Model):
    """What the checks have found at one address of one name, kept apart from the name's record."""

    name = unchecked_key("namespaces.Name", related_name="links")
    branch = unchecked_key("namespaces.Branch", related_name="links")
    depositor = unchecked_key("namespaces.Depositor", null=True, blank=True, related_name="+")
    url = models.TextField()
    host = KeyField(help_text="With its port, if that is not the usual one.")
    health = models.CharField(max_length=16, choices=Health, default=Health.UNCHECKED)
    finding = models.TextField(blank=True, help_text="What the last check found.")
    checked = models.DateTimeField(null=True, blank=True)
    # When the next check should run.
    due = models.DateTimeField(null=True, blank=True)
    failures = models.PositiveIntegerField(default=0, help_text="In a row.")
    failing_since = models.DateTimeField(null=True, blank=True)
    # The health that the maintainers were last told of. The next mail reports any difference.
    told = models.CharField(
        max_length=16, choices=Health, default=Health.OK, help_text="What the last mail implied."
    )
    # If many addresses end on the same page, that page is probably an error page.
    landing = models.CharField(  # noqa: DJ001 (Null keeps it out of the index.)
        max_length=32, null=True, blank=True, help_text="A digest of the page on which it ended."
    )
    is_former = models.BooleanField(
        default=False, help_text="It was broken when its name lost it, and is not checked."
    )
    vouched = models.DateTimeField(null=True, blank=True)
    vouched_by = unchecked_key(settings.AUTH_USER_MODEL, null=True, blank=True, related_name="+")
    vouched_despite = models.TextField(blank=True, help_text="The finding that was overruled.")
    was_broken_since = models.DateTimeField(
        null=True, blank=True, help_text="If it was broken until a maintainer vouched for it."
    )

    objects = LinkQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["name"], name="link_of_name"),
            # The resolver looks for broken addresses on every request, so they have a small index.
            models.Index(fields=["name"], condition=Q(health="broken"), name="link_broken"),
            models.Index(fields=["branch", "host", "health"], name="link_by_host"),
            models.Index(
                fields=["branch", "health", "id"],
                condition=Q(health="broken") | Q(health="failing"),
                name="link_dead",
            ),
            models.Index(fields=["host", "due"], name="link_due"),
            models.Index(
                fields=["landing", "branch"],
                condition=Q(landing__isnull=False),
                name="link_landing",
            ),
        ]

    def __str__(self) -> str:
        return self.url
