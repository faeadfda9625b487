"""List the requests that wait for an expert or a registrar, and send reminders of overdue ones.

Two filters recur. `work_of(account)` matches the requests that an expert has yet to judge, or could
register. `barred(account)` matches those in which they have a conflict of interest or are recused.
"""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from namespaces.models import Request
from namespaces.models.request import WITH_EXPERTS, RequestQuerySet
from namespaces.rights import barred
from namespaces.workflow.discussion.appeals import open_appeals
from namespaces.workflow.discussion.questions import open_questions
from namespaces.workflow.mail import remind
from registry.accounts.models import Account, Role

from .deadlock import why_stuck
from .next_move import work_of


def requests_waiting_for(account: Account, asking: Iterable[int] | None = None) -> RequestQuerySet:
    """Return the requests that this expert has yet to judge or answer, or could register.

    If all the experts have responded and a request is still open, it returns to every expert's
    queue. A registrar also gets appeals, and requests that nobody can take further.

    `asking` holds the primary keys of the requests in which an author's question is unanswered.
    A caller who already has them can pass them in, to save queries.
    """
    asking = open_questions(Request.objects.all()) if asking is None else asking
    own = work_of(account)
    # Of the other requests that wait for the experts, find those that are in nobody's queue.
    others_in_review = Request.objects.filter(WITH_EXPERTS).exclude(own)
    unattended = _in_no_other_queue(others_in_review, account)
    waiting = own | (Q(pk__in={*asking, *unattended}) & ~barred(account))
    if account.is_registrar:  # Even one who cannot judge a request can appoint someone who can.
        perhaps_stuck = Request.objects.filter(barred(account), pk__in=unattended)
        waiting |= Q(pk__in=[each.pk for each in perhaps_stuck if why_stuck(each)])
        waiting |= Q(pk__in=_appeals_for(account))
    return Request.objects.filter(waiting)


def _appeals_for(registrar: Account) -> set[int]:
    """Return the primary keys of the requests whose appeal this registrar should see.

    A request that they are barred from is left out, unless every other registrar is barred too.
    """
    keys = set(open_appeals().values_list("request", flat=True))
    appealed = Request.objects.filter(pk__in=keys)
    not_theirs = set(appealed.filter(barred(registrar)).values_list("pk", flat=True))
    if not not_theirs:
        return keys
    for other in Account.objects.with_role(Role.REGISTRAR):
        other_may_judge = set(appealed.filter(~barred(other)).values_list("pk", flat=True))
        keys -= not_theirs & other_may_judge  # Leave these appeals to the other registrar.
    return keys


def _in_no_other_queue(requests: RequestQuerySet, account: Account) -> set[int]:
    """Return the primary keys of the requests in which no other expert has anything to do."""
    keys = set(requests.values_list("pk", flat=True))
    if not keys:
        return keys
    for other in Account.objects.experts().exclude(pk=account.pk):
        keys -= set(requests.filter(work_of(other)).values_list("pk", flat=True))
        if not keys:
            break
    return keys


def remind_overdue() -> int:
    """Send a reminder about each overdue request, and return the number of those requests.

    A request gets at most one reminder in REVIEW_DAYS, and never more than one a day.
    """
    now = timezone.now()
    period = timedelta(days=max(settings.REVIEW_DAYS, 1))
    due = Request.objects.overdue().filter(Q(reminded=None) | Q(reminded__lte=now - period))
    count = 0
    for request in due:
        with transaction.atomic():
            # Several servers may run this at once. Only one of their updates still matches the
            # row, so only one sends the mail.
            if due.filter(pk=request.pk).update(reminded=now):
                remind(request)
                count += 1
    return count
