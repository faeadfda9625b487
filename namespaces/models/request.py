"""A request to register or revise a namespace. workflow/requests/moves.py changes its state."""

import datetime
from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Exists, OuterRef, Q, Subquery
from django.urls import reverse
from django.utils import timezone

from registry.accounts.models import Account
from urnkit.urn.limits import TITLE_LENGTH

from .choices import OPEN_STATES, Kind, State, Track
from .event import Action, Event
from .namespace import Namespace
from .round import Round

# Filters for the requests that wait for the experts, and for a registrar. On the fast track, which
# standards bodies use, the experts only advise, so no request waits for them.
WITH_EXPERTS = Q(state=State.IN_REVIEW) & ~Q(track=Track.FAST)
WITH_REGISTRARS = Q(state__in=(State.AWAITING_DIRECTION, State.AWAITING_COMPLETION))


def _overdue() -> Q:
    due = timezone.now() - datetime.timedelta(days=settings.REVIEW_DAYS)
    return (WITH_EXPERTS | WITH_REGISTRARS) & Q(waiting_since__lte=due)


class RequestQuerySet(models.QuerySet["Request"]):
    def public(self) -> Self:
        return self.exclude(state=State.DRAFT)

    def open(self) -> Self:
        return self.filter(state__in=OPEN_STATES)

    def written_by(self, account: Account) -> Self:
        """The requests that a person may edit: their own, and those that are shared with them."""
        coauthored = account.coauthored.filter(has_left=False).values("request")
        # A namespace's maintainers can all edit a request to revise it. The exception is a draft
        # whose owner is not a maintainer, which stays private.
        owner_maintains = Exists(
            Namespace.objects.filter(pk=OuterRef("revises"), maintainers=OuterRef("owner"))
        )
        shared = Q(revises__in=account.maintained.all()) & (~Q(state=State.DRAFT) | owner_maintains)
        return self.filter(Q(owner=account) | Q(pk__in=coauthored) | shared)

    def asking_for_a_nid(self) -> Self:
        """Open requests for a formal NID that nobody has yet, which leaves out revisions."""
        taken = Exists(Namespace.objects.filter(nid=OuterRef("nid")))
        return self.open().filter(~taken, kind=Kind.FORMAL)

    def overdue(self) -> Self:
        return self.filter(_overdue())

    def listed(self) -> Self:
        """Add what a list shows: `contested`, `is_overdue` and `round_number`.

        A request is contested if it has a rival, which is another open request for the same NID.
        """
        rivals = Request.objects.asking_for_a_nid().filter(nid=OuterRef("nid"))
        latest = Round.objects.filter(pk=OuterRef("latest_round")).order_by()
        return self.prefetch_related("owner", "revises").annotate(
            contested=Q(state__in=OPEN_STATES) & Exists(rivals.exclude(pk=OuterRef("pk"))),
            is_overdue=_overdue(),
            round_number=Subquery(latest.values("number")),
        )


class Request(models.Model):
    """A new registration or a revision, on its way through review.

    Fields such as `nid` and `title` are copies from the latest round, and are public. What the
    registrant is still writing is in the Draft, which is private.
    """

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="requests")
    revises = models.ForeignKey(
        "namespaces.Namespace", models.PROTECT, null=True, blank=True, related_name="+"
    )
    state = models.CharField(max_length=24, choices=State, default=State.DRAFT, editable=False)
    nid = models.CharField("NID", max_length=32, blank=True, db_index=True)
    title = models.CharField(max_length=TITLE_LENGTH, blank=True)
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.FORMAL)
    track = models.CharField(max_length=16, choices=Track, default=Track.COMMUNITY)
    body = models.ForeignKey("namespaces.Body", models.PROTECT, null=True, blank=True)
    latest_round = models.OneToOneField(
        "namespaces.Round", models.PROTECT, null=True, blank=True, related_name="+"
    )
    submitted = models.DateTimeField(null=True, blank=True)
    waiting_since = models.DateTimeField(default=timezone.now, db_index=True)
    reminded = models.DateTimeField(null=True, blank=True)

    objects = RequestQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        indexes = [models.Index(fields=["state", "waiting_since"], name="request_queue")]
        constraints = [
            models.UniqueConstraint(
                fields=["revises"], condition=Q(state__in=OPEN_STATES), name="one_open_revision"
            ),
            models.CheckConstraint(
                condition=Q(state__in=State.values, kind__in=Kind.values, track__in=Track.values),
                name="request_known_choices",
            ),
            models.CheckConstraint(
                condition=Q(state=State.DRAFT) | Q(latest_round__isnull=False),
                name="submitted_request_has_a_round",
            ),
        ]

    def __str__(self) -> str:
        return f"Request {self.pk}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("request", args=[self.pk])

    @property
    def subject(self) -> str:
        """What is asked for. Apart from the NID, this contains no text that a person typed."""
        if self.revises_id:
            return f"revision of {self.nid}"
        return self.nid or "an informal namespace"

    @property
    def round(self) -> Round:
        """The latest round, which every request but a draft has."""
        assert self.latest_round is not None
        return self.latest_round

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def is_orphaned(self) -> bool:
        """Whether it is a revision whose registrant no longer maintains the namespace."""
        return self.revises is not None and not self.revises.is_maintained_by(self.owner_id)

    @property
    def wants_a_nid(self) -> bool:
        """Whether it asks for a new formal NID, which must meet the rules of RFC 8141 §5.1."""
        return self.kind == Kind.FORMAL and not self.revises_id

    @property
    def turn(self) -> str | None:
        """Who must act next: `registrant`, `experts` or `registrar`."""
        if self.state in (State.DRAFT, State.CHANGES_REQUESTED):
            return "registrant"
        if self.state == State.IN_REVIEW:
            return "registrant" if self.track == Track.FAST else "experts"
        return "registrar" if self.is_open else None

    @property
    def due(self) -> datetime.datetime | None:
        """When the experts or the registrar should have acted, if it is their turn."""
        if self.turn not in ("experts", "registrar"):
            return None
        return self.waiting_since + datetime.timedelta(days=settings.REVIEW_DAYS)

    @property
    def is_past_due(self) -> bool:
        return self.due is not None and self.due <= timezone.now()

    @property
    def page_key(self) -> str:
        """A summary of the request, which each form sends back so that a stale page is noticed.

        "12-in_review/1-40" means the round with id 12, in review, with 1 objection, and with
        request 40 asking for the same NID. The part after the slash is compared only for a
        decision.
        """
        rivals = "-".join(str(pk) for pk in self.rivals().values_list("pk", flat=True))
        return f"{self.latest_round_id}-{self.state}/{self.round.objections}-{rivals}"

    def is_written_by(self, account: Account) -> bool:
        if account.pk == self.owner_id:
            return True
        if self.pk is None:
            return False
        return Request.objects.written_by(account).filter(pk=self.pk).exists()

    def current_coauthors(self) -> list[Account]:
        return list(Account.objects.filter(coauthored__request=self, coauthored__has_left=False))

    def last_word(self) -> Event | None:
        """Return the latest event that sent the request back or rejected it."""
        adverse = (Action.REQUEST_CHANGES, Action.SEND_BACK, Action.REJECT)
        return self.events.for_timeline().filter(action__in=adverse).last()

    def rivals(self) -> RequestQuerySet:
        """Return the other open requests for the same NID (RFC 8141 §6.2)."""
        others = Request.objects.asking_for_a_nid().filter(nid=self.nid).exclude(pk=self.pk)
        return others if self.is_open and self.wants_a_nid else others.none()
