"""Which requests wait for a given expert, and reminders of those that are overdue."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Count, Q
from django.utils import timezone

from namespaces.models import OPEN_STATES, Position, Request, State, Track
from namespaces.models.request import WITH_REGISTRARS, RequestQuerySet, has_question
from namespaces.rights import barred, counted_approvals
from namespaces.workflow.mail import whoever_must_act, write_in_thread
from registry.accounts.models import Account


def requests_waiting_for(account: Account) -> RequestQuerySet:
    """Return the open requests that this expert has yet to judge or answer, or could register."""
    mine = Position.objects.filter(expert=account)
    approved = (
        counted_approvals()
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


def remind_overdue() -> int:
    """Remind those whose turn is overdue, once in each review period. Returns how many requests."""
    now = timezone.now()
    period = timedelta(days=max(settings.REVIEW_DAYS, 1))
    due = Request.objects.overdue().filter(Q(reminded=None) | Q(reminded__lte=now - period))
    count = 0
    for request in due:
        with transaction.atomic():
            # Of several servers, only the one whose update finds the row sends the mail.
            if due.filter(pk=request.pk).update(reminded=now):
                write_in_thread(request, whoever_must_act(request), "mail/reminder.txt", {})
                count += 1
    return count
