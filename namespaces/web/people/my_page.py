"""One page of what a person maintains, and of what waits for them."""

from django.contrib.auth.decorators import login_required
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from namespaces.models import Branch, CorrectionRequest, Depositor, Invitation, Request
from namespaces.names.branches.confirmations import is_due_soon
from namespaces.names.branches.requests import requests_waiting_for
from namespaces.presenting.view_shortcuts import page_of
from namespaces.rights import Actor, branches_of
from registry.accounts.current_user import signed_in

MOST_SHOWN = 200


@require_safe
@login_required
def mine(request: HttpRequest) -> HttpResponse:
    account = signed_in(request)
    maintained = branches_of(account)
    branches = list(maintained.select_related("parent", "namespace")[:MOST_SHOWN])
    children = Branch.objects.filter(
        parent__in=maintained, parent__confirmations_since__isnull=False
    )
    invitations = Invitation.objects.to(account).select_related(
        "invited_by", "namespace", "branch", "depositor__branch", "request", "body"
    )
    troubled = Depositor.objects.filter(
        Q(trouble__gt="") | Q(is_active=False, runs__is_preview=True), branch__in=maintained
    ).distinct()
    context = {
        "page": page_of(
            request, Request.objects.written_by(account).listed().select_related("draft"), 50
        ),
        "invitations": invitations[:MOST_SHOWN],
        "to_answer": requests_waiting_for(Actor(account))[:MOST_SHOWN],
        "to_confirm": [
            each
            for each in branches
            if is_due_soon(each) or each.awaits_list or each.sequence_paused
        ],
        "lapsed": [each for each in children.select_related("parent") if each.has_lapsed][
            :MOST_SHOWN
        ],
        "troubled": troubled.select_related("branch")[:MOST_SHOWN],
        "depositors": account.depositors.select_related("branch")[:MOST_SHOWN],
        "branches": branches,
        "corrections": CorrectionRequest.objects.filter(applicant=account)
        .select_related("namespace")
        .reverse()[:10],
        "jobs": account.jobs.reverse()[:10],
        "wishes": account.branch_requests.exclude(outcome="approved", wants="branch").reverse()[
            :20
        ],
    }
    return render(request, "people/mine.html", context)
