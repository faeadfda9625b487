"""The page that shows a closed request's unsubmitted edits, and starts a revision with them.

A request can be decided while its authors are still editing the draft. This page keeps what they
wrote after the last round from being lost.
"""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from namespaces import workflow
from namespaces.models import Action
from namespaces.models.draft import TYPED_FIELDS
from namespaces.presenting.requests.changed_fields import changed_fields
from namespaces.workflow.requests.unsubmitted_edits import (
    revise_with_edits,
    unsubmitted_edits,
    why_edits_cannot_revise,
)
from registry.accounts.current_user import signed_in

from .editing import own_draft


@login_required
def edits(request: HttpRequest, pk: int) -> HttpResponse:
    draft = own_draft(request, pk)
    account = signed_in(request)
    refusal = None
    req = draft.request
    if workflow.can(account, Action.SUBMIT, req):  # It is not closed, so they can still edit it.
        return redirect("edit-request", pk)
    if request.method == "POST":
        try:
            revision = revise_with_edits(draft, account)
        except workflow.Refused as error:
            refusal = error
        else:
            messages.success(request, "Your edits are in this draft of a revision.")
            return redirect("edit-request", revision.pk)
    context = {
        "req": req,
        "refusal": refusal,
        "texts": [(TYPED_FIELDS[key], text) for key, text in unsubmitted_edits(draft).items()],
        "changes": [] if req.round.withheld else changed_fields(req.round, draft),
        "obstacle": why_edits_cannot_revise(draft, account),
    }
    return render(request, "drafts/unsubmitted.html", context)
