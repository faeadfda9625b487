"""Which requests wait for a given expert, as one query."""

from django.conf import settings
from django.db.models import Count, Q

from namespaces.models import Position, Request, Stance, State, Track
from namespaces.models.request import WITH_REGISTRARS, RequestQuerySet
from registry.accounts.models import Account

from .conflicts import barred


def requests_waiting_for(account: Account) -> RequestQuerySet:
    """Return the open requests that this expert has yet to judge, or could register."""
    mine = Position.objects.filter(expert=account)
    approved = (
        Position.objects.filter(stance=Stance.APPROVE, round__request__state=State.IN_REVIEW)
        .values("round")
        .annotate(approvals=Count("pk"))
        .filter(approvals__gte=settings.APPROVALS_NEEDED)
    )
    unread = ~Q(latest_round__in=mine.values("round"))
    ready = Q(track=Track.COMMUNITY, latest_round__in=approved.values("round"))
    waiting = Q(state=State.IN_REVIEW) & (unread | ready)
    if account.is_registrar:
        waiting |= WITH_REGISTRARS
    return Request.objects.filter(waiting).exclude(barred(account))
