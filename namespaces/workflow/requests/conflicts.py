"""Who may not judge a request. Buttons, mail and the review queue all ask here."""

from django.db.models import Exists, OuterRef, Q

from namespaces.models import OPEN_STATES, Action, Event, Position, Request, Stance
from registry.accounts.models import Account


def has_conflict(account: Account, request: Request) -> bool:
    """Return whether this person has a part in the request, or in a rival for its NID."""
    return Request.objects.filter(_conflicts(account), pk=request.pk).exists()


def may_judge(account: Account, request: Request) -> bool:
    """Return whether this person is an expert who has no conflict and is not recused."""
    return account.is_expert and not Request.objects.filter(barred(account), pk=request.pk).exists()


def barred(account: Account) -> Q:
    """Return a filter for the requests in which this person has a conflict or is recused."""
    recusals = Position.objects.filter(expert=account, stance=Stance.RECUSE)
    return _conflicts(account) | Q(latest_round__in=recusals.values("round"))


def _conflicts(account: Account) -> Q:
    """Return a filter for the requests in which this person has an interest (RFC 8126 §5.2)."""
    wrote = Q(owner=account) | Q(pk__in=account.coauthored.values("request"))
    own_nids = Request.objects.asking_for_a_nid().filter(wrote).values("nid")
    # Stepping down as a maintainer does not make one's own revision someone else's.
    left_during_review = Event.objects.filter(
        action=Action.REMOVE_MAINTAINER,
        subject=account,
        namespace=OuterRef("revises"),
        time__gte=OuterRef("submitted"),
    )
    return (
        wrote
        | Q(revises__in=account.maintained.all())
        | Q(body__in=account.bodies.all())
        | Q(Exists(left_during_review))
        | Q(state__in=OPEN_STATES, nid__in=own_nids)
    )
