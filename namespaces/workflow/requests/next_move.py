"""Work out whether it is an expert's turn on a request.

The review queue, the request's page and the mail about it all use this module, so they agree.

An expert judges a round by taking a position on it: they approve, request changes, object or recuse
themselves. That is stored both as a `Position` and as an `Event` in the request's timeline.
"""

from django.conf import settings
from django.db.models import Count, Exists, OuterRef, Q

from namespaces.models import OPEN_STATES, Action, Event, Position, Request, Stance, State, Track
from namespaces.models.request import WITH_REGISTRARS
from namespaces.rights import barred, counted_approvals
from registry.accounts.models import Account


def has_next_move(account: Account, request: Request) -> bool:
    """Return whether this person has yet to judge the latest round, or could register it."""
    return account.is_expert and Request.objects.filter(work_of(account), pk=request.pk).exists()


def work_of(account: Account) -> Q:
    """Return a filter for the requests in which this expert has a next move to make."""
    # A position that was taken before the request was reopened has to be taken again.
    reopened = Event.objects.filter(
        request=OuterRef("request"), action=Action.REOPEN, pk__gt=OuterRef("pk")
    )
    judged = Event.objects.filter(
        ~Exists(reopened), actor=account, action__in=Stance.values, request__state=State.IN_REVIEW
    )
    # The event alone is not enough. If someone stops being an expert, their approval's Position is
    # deleted but its event stays, and they must judge again if they are reappointed.
    positions = Position.objects.filter(expert=account, round__in=judged.values("round"))
    approved = (
        counted_approvals()
        .filter(round__request__state__in=OPEN_STATES)
        .values("round")
        .annotate(approvals=Count("pk"))
        .filter(approvals__gte=settings.APPROVALS_NEEDED)
    )
    not_yet_judged = ~Q(latest_round__in=positions.values("round"))
    has_approvals = Q(latest_round__in=approved.values("round"))
    # Only on the community track does an expert register. On the others, a registrar does.
    can_register = Q(track=Track.COMMUNITY) & has_approvals
    waiting = Q(state=State.IN_REVIEW) & (not_yet_judged | can_register)
    # A request gets to AWAITING_DIRECTION with enough approvals. If one of them has stopped
    # counting since, another expert must approve.
    waiting |= Q(state=State.AWAITING_DIRECTION) & ~has_approvals
    if account.is_registrar:
        waiting |= WITH_REGISTRARS
    # An expert is barred from a request if they have a conflict of interest or are recused.
    return waiting & ~barred(account)
