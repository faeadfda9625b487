"""List the requests that wait for an expert or a registrar.

Two filters recur. `work_of(account)` matches the requests that an expert has yet to judge, or could
register. `barred(account)` matches those in which they have a conflict of interest or are recused.
"""

from collections.abc import Iterable

from django.db.models import Q

from namespaces.models import Request
from namespaces.models.request import WITH_EXPERTS, RequestQuerySet
from namespaces.rights import barred
from namespaces.workflow.discussion.appeals import open_appeals
from namespaces.workflow.discussion.questions import open_questions
from registry.accounts.models import Account, Role

from .deadlock import why_stuck
from .next_move import work_of


def requests_waiting_for(
    account: Account, with_questions: Iterable[int] | None = None
) -> RequestQuerySet:
    """Return the requests that this expert has yet to judge or answer, or could register.

    If all the experts have responded and a request is still open, it returns to every expert's
    queue. A registrar also gets appeals, and requests that nobody can take further.

    `with_questions` holds the primary keys of the requests in which an author's question is
    unanswered. A caller who already has them can pass them in, to save queries.
    """
    if with_questions is None:
        with_questions = open_questions(Request.objects.all())
    own_work = work_of(account)
    unattended = _in_nobodys_queue(account, own_work)
    for_every_expert = Q(pk__in={*with_questions, *unattended})
    waiting = own_work | (for_every_expert & ~barred(account))
    if account.is_registrar:
        # A registrar who is barred from a stuck request can still appoint someone to judge it.
        perhaps_stuck = Request.objects.filter(barred(account), pk__in=unattended)
        waiting |= Q(pk__in=[each.pk for each in perhaps_stuck if why_stuck(each)])
        waiting |= Q(pk__in=_appeals_for(account))
    return Request.objects.filter(waiting)


def _in_nobodys_queue(account: Account, own_work: Q) -> set[int]:
    """Return the primary keys of the requests in review in which no expert has anything to do.

    `own_work` is `work_of(account)`, which the caller has already built.
    """
    requests = Request.objects.filter(WITH_EXPERTS).exclude(own_work)
    keys = set(requests.values_list("pk", flat=True))
    if not keys:
        return keys
    for other in Account.objects.experts().exclude(pk=account.pk):
        keys -= set(requests.filter(work_of(other)).values_list("pk", flat=True))
        if not keys:
            break
    return keys


def _appeals_for(registrar: Account) -> set[int]:
    """Return the primary keys of the requests whose appeal this registrar should see.

    A request that they are barred from is left out, unless every other registrar is barred too.
    """
    keys = set(open_appeals().values_list("request", flat=True))
    appealed = Request.objects.filter(pk__in=keys)
    barred_from = set(appealed.filter(barred(registrar)).values_list("pk", flat=True))
    if not barred_from:
        return keys
    for other in Account.objects.with_role(Role.REGISTRAR):
        other_may_judge = set(appealed.filter(~barred(other)).values_list("pk", flat=True))
        keys -= barred_from & other_may_judge  # Leave these appeals to the other registrar.
    return keys
