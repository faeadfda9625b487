"""A branch: the part of a namespace whose names begin with one prefix, with its settings.

For example, a library may look after the branch urn:example:maps:, and delegate
urn:example:maps:old: to someone else as a child branch.
"""

import datetime
from urllib.parse import quote

from django.conf import settings
from django.db import models
from django.utils import timezone

from urnkit.grammar import Resolver
from urnkit.urn.limits import TITLE_LENGTH

from .invitation import Invitation
from .key_field import KeyField, starting_with
from .namespace import Namespace

CONFIRMATION_PERIOD = datetime.timedelta(days=365)


def as_path_segment(urn: str) -> str:
    """Percent-encode a URN or a prefix for use as one segment of a URL's path."""
    return quote(urn, safe=":@!$&'()*+,;=")


class Policy(models.TextChoices):
    """How someone who is not a maintainer gets a name in a branch.

    The last two are defined in RFC 8126, §4.4 and §4.5.
    """

    CLOSED = "closed", "Closed"
    FIRST_COME = "first-come", "First Come First Served"
    EXPERT_REVIEW = "expert-review", "Expert Review"


class BranchQuerySet(models.QuerySet["Branch"]):
    def orphaned(self) -> "BranchQuerySet":
        """Filter for the delegated branches that nobody maintains or has been invited to."""
        ours = Namespace.objects.ours()
        # Leave out the root branches of our namespaces, which have the namespace's maintainers.
        delegated = self.filter(taken_back=False).exclude(parent=None, namespace__in=ours)
        invited = Invitation.objects.open().exclude(branch=None).values("branch")
        return delegated.exclude(maintainers__is_active=True).exclude(pk__in=invited)


class Branch(models.Model):
    """The part of a namespace that someone here looks after. It is never deleted.

    A name has no foreign key to its branch. It belongs to the branch whose prefix is the longest
    that matches the name's equivalence key.
    """

    namespace = models.ForeignKey("namespaces.Namespace", models.PROTECT, related_name="branches")
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="children"
    )
    prefix = KeyField(help_text="How the equivalence keys of its names begin.")
    # The prefix as its owners write it, which may differ from `prefix`, as in letter case.
    spelling = models.TextField(help_text="How the names that it mints begin.")
    title = models.CharField(max_length=TITLE_LENGTH, blank=True)
    organisation = models.CharField(max_length=TITLE_LENGTH, blank=True)
    contact = models.CharField(max_length=TITLE_LENGTH, blank=True)
    introduction = models.TextField(blank=True, default="", db_default="", help_text="Markdown.")
    policy = models.CharField(
        max_length=16, choices=Policy, default=Policy.CLOSED, db_default=Policy.CLOSED.value
    )
    rules = models.JSONField(
        blank=True,
        default=dict,
        db_default={},
        help_text="A grammar narrower than its namespace's.",
    )
    maintainers = models.ManyToManyField(
        settings.AUTH_USER_MODEL, blank=True, related_name="branches"
    )
    # The parent's maintainers have ended the delegation.
    taken_back = models.BooleanField(
        default=False, help_text="Whoever maintains its parent maintains it."
    )
    # The outside resolver for names that are not recorded here: see `own_resolver`.
    resolver_kind = models.CharField(max_length=16, default="url")
    resolver = models.TextField(blank=True)
    # While this is set, new names can come only from an uploaded list. Otherwise the new
    # maintainers might give out a name that the earlier ones had already used.
    awaits_list = models.BooleanField(
        default=False, help_text="It changed hands, and may have names that are not recorded."
    )
    # A pattern such as "{year}:{sequence}", and the number that {sequence} gets next.
    mint = models.CharField(max_length=TITLE_LENGTH, blank=True)
    next_number = models.PositiveBigIntegerField(default=1)
    # Only releases before 0.2.0 set this. Minting stays paused until `next_number` is confirmed.
    sequence_paused = models.BooleanField(default=False, help_text="Set by a restore.")
    # A branch can require its children's maintainers to confirm each year that they still look
    # after their branches. This is null if it does not require that.
    confirmations_since = models.DateField(
        null=True, blank=True, help_text="Since when its children must confirm each year."
    )
    # When this branch's own maintainers last confirmed, and when they were last reminded to do so.
    confirmed = models.DateField(default=timezone.localdate)
    reminded = models.DateField(null=True, blank=True)

    objects = BranchQuerySet.as_manager()

    class Meta:
        ordering = ["prefix"]
        constraints = [models.UniqueConstraint(fields=["prefix"], name="branch_prefix")]
        verbose_name_plural = "branches"

    def __str__(self) -> str:
        return str(self.prefix)

    def get_absolute_url(self) -> str:
        return f"/branches/{as_path_segment(self.prefix)}"

    def with_descendants(self) -> "models.QuerySet[Branch]":
        """Return this branch and all that lie within it."""
        return Branch.objects.filter(starting_with("prefix", self.prefix))

    @property
    def is_root(self) -> bool:
        """Whether the branch is a whole namespace of ours, and has the namespace's maintainers."""
        return self.parent_id is None and self.namespace.is_ours

    @property
    def takes_requests(self) -> bool:
        """Whether anyone can ask for a name in it."""
        return self.policy != Policy.CLOSED

    @property
    def own_resolver(self) -> Resolver | None:
        return Resolver(self.resolver_kind, self.resolver) if self.resolver else None

    @property
    def confirmation_due(self) -> datetime.date | None:
        """The day by which the maintainers must next confirm, or None if they need not."""
        if self.parent is None or self.taken_back or self.parent.confirmations_since is None:
            return None
        return max(self.parent.confirmations_since, self.confirmed) + CONFIRMATION_PERIOD

    @property
    def has_lapsed(self) -> bool:
        due = self.confirmation_due
        return due is not None and due < timezone.localdate()
