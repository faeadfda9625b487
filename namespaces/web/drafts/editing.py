"""The views of the form in which a template is written: for a new request, and for a draft.

Every button on the form sends the whole form, with its own `action`. `_show_or_save` saves what was
typed, and then has the button carried out, such as preview, download or submit. The page's script
saves in the same way, with the action "autosave".

Some buttons rewrite fields. What was typed is then saved before the rewrite and again after it, so
that the second save can back up the typed text, which the authors can then restore.

Each save carries an id for the browser tab. A save with a new id always backs up the text that it
replaces. One with the same id as the last may skip the backup, if the edit is small. `save_form`
makes a new id for the next save, unless it is given `keep_tab_id=True`.

In these views `request` is the HTTP request, and `draft.request` (or `req`) is the request for a
namespace.
"""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from namespaces import workflow
from namespaces.models import Action, Draft, Namespace, Request
from namespaces.presenting.view_shortcuts import namespace_or_404
from namespaces.rights import may_discard
from namespaces.workflow.requests.drafts import unfinished_revision
from namespaces.workflow.requests.findings import (
    draft_findings,
    draft_template,
)
from namespaces.workflow.requests.unsubmitted_edits import unsubmitted_edits
from registry.accounts.current_user import signed_in
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.http.input_limits import TOO_LARGE, takes_large_file
from urnkit.urn.typed import with_nid

from . import offers
from .buttons import as_file, carry_out
from .document_form import DocumentForm
from .forms import DraftForm
from .live_checks import stray_nids
from .one_grammar import GRAMMAR_CHOICES, take_one_grammar
from .saving import autosave, save_form
from .showing import show_form
from .template_upload import read_templates, take_template


# The form itself refuses a file that is too large, so that it keeps what was typed.
@takes_large_file(TOO_LARGE)
@keeps_unsent_form
@login_required
def new(request: HttpRequest) -> HttpResponse:
    """Show or save the form for a new namespace or, with `?revise=NID`, for a revision."""
    account = signed_in(request)
    if "revise" not in request.GET:
        draft = Draft(request=Request(owner=account), nid=request.GET.get("nid", "")[:200])
        return _show_or_save(request, draft)
    namespace = namespace_or_404(request.GET["revise"])
    # A POST skips these checks, because a redirect or an error page would lose what was typed.
    if request.method != "POST":
        if unfinished := unfinished_revision(namespace, account):
            who = "You have" if unfinished.owner == account else f"{unfinished.owner} has"
            messages.info(request, f"{who} begun a revision of “{namespace}”. Here it is.")
            return redirect("edit-request", unfinished.pk)
        try:
            # One of IANA's namespaces needs no check, since anyone may draft a revision for IANA.
            if namespace.is_local:
                workflow.require_can_revise(namespace, account)
        except workflow.Refused as refusal:
            raise PermissionDenied(refusal) from None
    return _show_or_save(request, workflow.draft_of_revision(namespace, account))


@takes_large_file(TOO_LARGE)
@keeps_unsent_form
@login_required
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method == "POST" and not Request.objects.filter(pk=pk).exists():
        # The draft was discarded in another tab. Save this tab's text as a new draft.
        account = signed_in(request)
        revised = Namespace.objects.named(request.POST.get("revise", "")).first()
        blank = Draft(request=Request(owner=account))
        return _show_or_save(
            request, workflow.draft_of_revision(revised, account) if revised else blank
        )
    draft = own_draft(request, pk)
    if request.method != "POST" and not workflow.can(
        signed_in(request), Action.SUBMIT, draft.request
    ):
        messages.info(request, "This request is closed, so its template cannot be edited.")
        if unsubmitted_edits(draft):
            return redirect("draft-edits", pk)
        return redirect(draft.request)
    return _show_or_save(request, draft)


@require_safe
@login_required
def download(request: HttpRequest, pk: int) -> HttpResponse:
    return as_file(request, own_draft(request, pk))


@login_required
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    draft = own_draft(request, pk)
    if request.method != "POST" and may_discard(signed_in(request), draft.request):
        return render(request, "drafts/discard.html", {"draft": draft})
    try:
        workflow.discard_draft(draft.request, signed_in(request))
    except workflow.Refused as refusal:
        raise PermissionDenied(refusal) from None
    messages.success(request, "The draft is discarded.")
    return redirect("my-requests")


def own_draft(request: HttpRequest, pk: int) -> Draft:
    if req := Request.objects.written_by(signed_in(request)).filter(pk=pk).first():
        return req.draft
    raise Http404("You have no draft with that number.")


def _show_or_save(request: HttpRequest, draft: Draft) -> HttpResponse:
    """Show the form, or save it and carry out the button that was pressed."""
    account = signed_in(request)
    if request.method != "POST":
        unsent = take_unsent_form(request)  # what was sent before they had to sign in again
        return show_form(
            request, DraftForm(draft, account, unsent), document_form=DocumentForm(unsent)
        )
    action = request.POST.get("action", "save")
    # Some buttons rewrite fields in this copy. After each rewrite, a new form is made from it.
    data = request.POST.copy()
    form = DraftForm(draft, account, data)
    document = DocumentForm(request.POST, request.FILES)
    if action == "autosave":
        return autosave(request, form)
    if document.is_given():  # Whichever button was pressed, the document must not be dropped.
        return _read_document(request, draft, data, document)
    if offers.has_choices(draft, data) or action == "move_examples":
        # Fields are about to be rewritten, so save what was typed first. An "offer" is an uploaded
        # document's text for a field, and "move_examples" gives the examples the draft's NID.
        if not save_form(request, form, keep_tab_id=True):
            return show_form(request, form)
        offers.settle(draft, data)  # Put each offer that the person accepted in its field.
        if action == "move_examples":
            _move_examples(draft, data)
        form = DraftForm(draft, account, data)
    if action in GRAMMAR_CHOICES:
        # The Syntax field and the rules have different grammars, and the person has chosen one.
        # Save first, and let the tab's id change. The next save then backs up the grammar that it
        # replaces, however small the difference.
        if not (form.is_valid() and save_form(request, form)):
            return show_form(request, form)
        take_one_grammar(draft, data)
        form = DraftForm(draft, account, data)
    if not (form.is_valid() and save_form(request, form)):
        return show_form(request, form)
    for name, note in form.tidied.items():  # the fields whose text the form cleaned up
        data[name] = form.cleaned_data[name]
        messages.info(request, note)
    return carry_out(request, form, action)


def _read_document(
    request: HttpRequest, draft: Draft, data: QueryDict, document: DocumentForm
) -> HttpResponse:
    """Save what was typed, fill the empty fields from the document, and save again.

    If a field already has text, the page offers the document's text for it as a choice.
    """
    account = signed_in(request)
    form = DraftForm(draft, account, data)
    readings = read_templates(request, document)  # one for each template in the document
    if not readings:
        return show_form(request, form, document_form=document)
    if not save_form(request, form, keep_tab_id=True):
        # The browser will not send the file again, so put its text in the box for pasting.
        waiting = {"pasted": document.cleaned_data["pasted"] or readings[0].document}
        return show_form(request, form, document_form=DocumentForm(initial=waiting))
    offers.settle(draft, data)
    context = take_template(draft, data, readings, document.cleaned_data["which"])
    form = DraftForm(draft, account, data)
    save_form(request, form)
    context["findings"] += draft_findings(draft)
    return show_form(request, form, document_form=document.unread(), **context)


def _move_examples(draft: Draft, data: QueryDict) -> None:
    """Put the draft's NID in place of any other NID that its examples have."""
    for old in stray_nids(draft):
        for key in ("examples", "counterexamples", "syntax"):
            data[key] = with_nid(getattr(draft, key), old, draft_template(draft).nid)
            setattr(draft, key, data[key])
