"""Notice that nobody can take a request further, and say what would free it.

For example, a request is stuck when the site's only expert is also its registrant. A registrar then
has to appoint another expert.

To judge a request is to approve, register or reject it. A request on the fast track has a `body`:
the standards body that applies, whose representative decides when its review is complete.
"""

from itertools import islice

from django.conf import settings
from django.db.models import QuerySet

from namespaces.models import Request, Stance, State, Track
from namespaces.rights import lacks_approvals, may_judge
from registry.accounts.models import Account, Role

from .coauthors import next_author
from .readiness import lasting_obstacle, what_request_lacks


def why_stuck(request: Request) -> str | None:
    """Return why an open request is stuck and what would free it, or None if it is not stuck."""
    if not request.is_open:
        return None
    if obstacle := lasting_obstacle(request):  # For example, its NID has been taken.
        return obstacle
    if request.state == State.CHANGES_REQUESTED:
        # The registrant or a co-author has to submit another round.
        if request.owner.is_active or next_author(request):
            return None
        judge = "A registrar" if request.track == Track.FAST else "An expert"
        return (
            f"Its registrant’s account is locked. A registrar can unlock it. {judge} can also "
            "reject the request."
        )
    if request.state == State.IN_REVIEW and request.body:
        if request.body.representatives.filter(is_active=True).exists():
            return None
        return (
            f"{request.body} has no representative to ask for completion. A registrar can name one."
        )
    return _why_nobody_can_judge(request)


def _why_nobody_can_judge(request: Request) -> str | None:
    """Return why the experts or registrars whose turn it is cannot act, or None if they can."""
    needs_approvals = lacks_approvals(request)
    if request.turn == "registrar":
        if not _has_judges(request, Account.objects.with_role(Role.REGISTRAR), 1):
            return _shortage(request, "No registrar can decide it", "registrar")
        if not needs_approvals:
            return None
        # The request reached the registrars with enough approvals, but one of those has stopped
        # counting. So an expert is needed again.

    # Even when a request has all its approvals, it takes one expert to register it.
    needed = settings.APPROVALS_NEEDED if needs_approvals else 1
    if not _has_judges(request, Account.objects.experts(), needed):
        problem = (
            "No expert can review it"
            if needed == 1
            else f"It needs {needed} approvals, and too few experts can give one"
        )
        return _shortage(request, problem, "expert")
    if request.state == State.AWAITING_DIRECTION:
        # Some expert could replace the approval that stopped counting. Say that it is missing.
        return what_request_lacks(request)
    return None


def _has_judges(request: Request, people: QuerySet[Account], count: int) -> bool:
    """Return whether at least `count` of these people may judge the request."""
    judges = (account for account in people.order_by("pk") if may_judge(account, request))
    return len(list(islice(judges, count))) == count


def _shortage(request: Request, problem: str, role: str) -> str:
    """Return the message for a request that too few people with this role may judge."""
    reason = (
        f"{problem}, since nobody may judge a request if they have a part in it or have recused "
        f"themselves. A registrar can appoint another {role}."
    )
    if request.round.positions.filter(stance=Stance.RECUSE).exists():
        return f"{reason} A recusal also ends when the registrant submits a changed round."
    return reason
