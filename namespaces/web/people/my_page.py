"""The page “My work”, which lists a person's tasks, what they maintain, and their requests."""

from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.models import OPEN_STATES, CorrectionRequest, Invitation, Request, State
from namespaces.presenting.view_shortcuts import page_of
from namespaces.rights import branches_of
from registry.accounts.current_user import signed_in

from .waiting import tasks_of

MOST_SHOWN = 200


@require_safe
@login_required
def mine(request: HttpRequest) -> HttpResponse:
    account = signed_in(request)
    maintained = branches_of(account)
    branches = maintained.select_related("namespace")
    invitations = Invitation.objects.to(account).select_related(
        "invited_by", "namespace", "branch", "depositor__branch", "request", "body"
    )
    requests = Request.objects.written_by(account).listed().select_related("draft")
    is_closed = ~Q(state__in=[State.DRAFT, *OPEN_STATES])
    requests = requests.alias(is_closed=is_closed).order_by("is_closed", "-pk")
    corrections = CorrectionRequest.objects.filter(applicant=account).select_related("namespace")
    # Their requests for a branch or a name. An approved branch is left out, because it is already
    # listed among those that they maintain.
    branch_requests = account.branch_requests.exclude(outcome="approved", wants="branch")
    context = {
        "invitations": invitations[:MOST_SHOWN],
        "tasks": tasks_of(account, maintained),
        "roots": [each for each in branches if each.is_root],  # Each covers a whole namespace.
        "branches": [each for each in branches if not each.is_root],
        "depositors": account.depositors.select_related("branch")[:MOST_SHOWN],
        "page": page_of(request, requests, 50),
        "corrections": corrections.reverse()[:10],
        "wishes": branch_requests.reverse()[:20],
        "jobs": account.jobs.reverse()[:10],
    }
    return render(request, "people/mine.html", context)
