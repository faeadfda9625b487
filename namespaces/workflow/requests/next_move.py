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
    in_review = Q(state=State.IN_REVIEW)
    has_approvals = _has_enough_approvals()

    needs_judging = in_review & ~_was_judged_by(account)
    # Only on the community track does an expert register. On the others, a registrar does.
    needs_registering = in_review & Q(track=Track.COMMUNITY) & has_approvals
    # On the standards track, a request with enough approvals goes to AWAITING_DIRECTION, where it
    # waits for the standards body's decision. If one of those approvals stops counting meanwhile,
    # another expert must approve.
    needs_new_approval = Q(state=State.AWAITING_DIRECTION) & ~has_approvals
    # WITH_REGISTRARS matches the requests that only a registrar can finish, by recording the
    # standards body's decision or by completing a registration on the fast track.
    needs_registrar = WITH_REGISTRARS

    waiting = needs_judging | needs_registering | needs_new_approval
    if account.is_registrar:
        waiting |= needs_registrar
    # An expert is barred from a request if they have a conflict of interest or are recused.
    return waiting & ~barred(account)


def _was_judged_by(account: Account) -> Q:
    """Return a filter for the requests in review whose latest round this expert has judged."""
    # A position that was taken before the request was reopened has to be taken again. An event
    # with a higher id is a later event, so this finds a reopening after the expert's judgement.
    later_reopenings = Event.objects.filter(
        request=OuterRef("request"), action=Action.REOPEN, pk__gt=OuterRef("pk")
    )
    judgements = Event.objects.filter(
        ~Exists(later_reopenings),
        actor=account,
        action__in=Stance.values,
        request__state=State.IN_REVIEW,
    )
    # The event alone is not enough. If someone stops being an expert, their approval's Position is
    # deleted but its event stays, and they must judge again if they are reappointed.
    positions = Position.objects.filter(expert=account, round__in=judgements.values("round"))
    return Q(latest_round__in=positions.values("round"))


def _has_enough_approvals() -> Q:
    """Return a filter for the open requests whose latest round has the approvals that it needs."""
    approved_rounds = (
        counted_approvals()
        .filter(round__request__state__in=OPEN_STATES)
        .values("round")
        .annotate(approvals=Count("pk"))
        .filter(approvals__gte=settings.APPROVALS_NEEDED)
    )
    return Q(latest_round__in=approved_rounds.values("round"))
