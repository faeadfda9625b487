"""The pages that list a draft's earlier states, compare one with the draft, and restore it."""

from itertools import pairwise

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from namespaces import workflow
from namespaces.models import Action
from namespaces.models.draft import TYPED_FIELDS
from namespaces.presenting.requests.changed_fields import FieldChange, marked_runs
from registry.accounts.current_user import signed_in

from .editing import own_draft


@require_safe
@login_required
def states(request: HttpRequest, pk: int) -> HttpResponse:
    """List the draft's earlier states, newest first, each with the fields that changed after it."""
    draft = own_draft(request, pk)
    pairs = pairwise([draft, *draft.states.all()])
    rows = [(earlier, earlier.differences(later)) for later, earlier in pairs]
    return render(request, "drafts/states.html", {"draft": draft, "rows": rows})


@login_required
def state(request: HttpRequest, pk: int, key: int) -> HttpResponse:
    """Compare the earlier state `key` with the draft of request `pk`. On a POST, restore it."""
    draft = own_draft(request, pk)
    account = signed_in(request)
    refusal = None
    earlier = draft.states.filter(pk=key).first()
    if earlier is None:
        raise Http404("That state of the draft is no longer kept.")
    if request.method == "POST":
        # The edition counts the draft's saves. The page sends back the one that it showed, so the
        # restore is refused if the draft has been saved since.
        seen = request.POST.get("edition", "")[:9]
        edition = int(seen) if seen.isdecimal() else None
        try:
            workflow.restore_draft(earlier, account, edition=edition)
        except workflow.Refused as error:
            refusal = error
        else:
            messages.success(
                request,
                "The draft is restored. The text that was replaced is kept as an earlier state.",
            )
            return redirect("edit-request", pk)
    # The text of each of the form's fields, by its name. TYPED_FIELDS has the fields' labels.
    now, then = draft.typed(), earlier.typed()
    changes = (FieldChange(TYPED_FIELDS[name], marked_runs(now[name], then[name])) for name in now)
    context = {
        "draft": draft,
        "state": earlier,
        "refusal": refusal,
        "may_restore": workflow.can(account, Action.SUBMIT, draft.request),
        # A word diff of each field that differs. The diff of an unchanged field has no `runs`.
        "changes": [change for change in changes if change.runs],
        # The whole earlier text of each field that differs.
        "texts": [
            (TYPED_FIELDS[name], text) for name, text in then.items() if text and text != now[name]
        ],
    }
    return render(request, "drafts/state.html", context)
