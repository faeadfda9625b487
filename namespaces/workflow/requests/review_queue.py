"""Which requests wait for a given expert, as one query."""

from django.conf import settings
from django.db.models import Count, Q

from namespaces.models import OPEN_STATES, Position, Request, State, Track
from namespaces.models.request import WITH_REGISTRARS, RequestQuerySet, has_question
from registry.accounts.models import Account

from .conflicts import barred


def requests_waiting_for(account: Account) -> RequestQuerySet:
    """Return the open requests that this expert has yet to judge or answer, or could register."""
    mine = Position.objects.filter(expert=account)
    approved = (
        Position.objects.approvals()
        .filter(round__request__state__in=OPEN_STATES)
        .values("round")
        .annotate(approvals=Count("pk"))
        .filter(approvals__gte=settings.APPROVALS_NEEDED)
    )
    unread = ~Q(latest_round__in=mine.values("round"))
    has_approvals = Q(latest_round__in=approved.values("round"))
    waiting = Q(state=State.IN_REVIEW) & (unread | Q(track=Track.COMMUNITY) & has_approvals)
    waiting |= Q(state=State.AWAITING_DIRECTION) & ~has_approvals
    waiting |= has_question()
    if account.is_registrar:
        waiting |= WITH_REGISTRARS
    return Request.objects.filter(waiting).exclude(barred(account))
