"""The views of the form in which a template is written: for a new request, and for a draft.

Every button on the form sends the whole form, with its own `action`. `_page` saves what was typed,
and `_act` then does what the button asks, such as preview, download or submit. The page's script
saves in the same way, with the action "autosave".

Two hidden fields keep one page from overwriting another's save. `edition` is the draft's count of
saves when the page was shown, and `tab` is a random id for the page. A save keeps the text that it
replaces as an "earlier state", which the authors can restore.

In these views `request` is the HTTP request, and `draft.request` (or `req`) is the request for a
namespace.
"""

import uuid
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from namespaces import workflow
from namespaces.iana.application import application_text
from namespaces.models import Action, Draft, Namespace, Request, State
from namespaces.presenting.view_shortcuts import namespace_or_404, text_file
from namespaces.rights import may_discard
from namespaces.workflow.discussion.outcomes import Outcomes
from namespaces.workflow.requests.drafts import unfinished_revision
from namespaces.workflow.requests.findings import (
    draft_disagreement,
    draft_findings,
    draft_rules,
    draft_template,
    is_long_to_check,
)
from namespaces.workflow.requests.seen_warnings import warning_keys
from namespaces.workflow.requests.unsubmitted_edits import unsubmitted_edits
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account
from registry.forms.unsent import keeps_unsent_form, take_unsent_form
from registry.http.input_limits import TOO_LARGE, takes_large_file
from registry.http.throttle import Throttled, throttle, with_throttle_status
from urnkit.grammar import ADVICE_TESTS, RULE_LABELS, TRANSFORMS, VALIDATORS
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.builder import read_back
from urnkit.registration import write_template
from urnkit.urn.typed import with_nid

from . import offers
from .forms import FIRST_QUESTIONS, QUESTIONS_OF_USE, DocumentForm, DraftForm, open_folds
from .live_checks import grammar_report, stray_nids, two_grammars
from .one_grammar import GRAMMAR_CHOICES, take_one_grammar
from .submitting import submit_or_confirm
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
        return _page(request, draft)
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
    return _page(request, workflow.draft_of_revision(namespace, account))


@takes_large_file(TOO_LARGE)
@keeps_unsent_form
@login_required
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method == "POST" and not Request.objects.filter(pk=pk).exists():
        # The draft was discarded in another tab. Save this tab's text as a new draft.
        account = signed_in(request)
        revised = Namespace.objects.named(request.POST.get("revise", "")).first()
        blank = Draft(request=Request(owner=account))
        return _page(request, workflow.draft_of_revision(revised, account) if revised else blank)
    draft = own_draft(request, pk)
    if request.method != "POST" and not workflow.can(
        signed_in(request), Action.SUBMIT, draft.request
    ):
        messages.info(request, "This request is closed, so its template cannot be edited.")
        if unsubmitted_edits(draft):
            return redirect("draft-edits", pk)
        return redirect(draft.request)
    return _page(request, draft)


@require_safe
@login_required
def download(request: HttpRequest, pk: int) -> HttpResponse:
    return _as_file(request, own_draft(request, pk))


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


def _page(request: HttpRequest, draft: Draft) -> HttpResponse:
    """Show the form, or save it and carry out the button that was pressed."""
    account = signed_in(request)
    if request.method != "POST":
        kept = take_unsent_form(request)  # what was sent before they had to sign in again
        return _show(request, DraftForm(draft, account, kept), document_form=DocumentForm(kept))
    action = request.POST.get("action", "save")
    # Some buttons rewrite fields in this copy. After each rewrite, a new form is made from it.
    data = request.POST.copy()
    form = DraftForm(draft, account, data)
    document = DocumentForm(request.POST, request.FILES)
    if action == "autosave":
        return _autosave(request, form)
    if document.is_given():  # Whichever button was pressed, the document must not be dropped.
        return _read_document(request, draft, data, document)
    if offers.has_choices(draft, data) or action == "move_examples":
        # Fields are about to be rewritten, with text that an uploaded document "offered" for them,
        # or with the draft's NID. Save what was typed first, so that it can be restored.
        if not _save(request, form, is_last=False):
            return _show(request, form)
        offers.settle(draft, data)
        if action == "move_examples":
            _move_examples(draft, data)
        form = DraftForm(draft, account, data)
    if action in GRAMMAR_CHOICES:
        # The Syntax field and the rules have different grammars, and the person has chosen one.
        # Save first. That gives the page a new `tab`, so the next save is sure to keep the replaced
        # grammar as an earlier state.
        if not (form.is_valid() and _save(request, form)):
            return _show(request, form)
        take_one_grammar(draft, data)
        form = DraftForm(draft, account, data)
    if not (form.is_valid() and _save(request, form)):
        return _show(request, form)
    for name, note in form.tidied.items():  # the fields whose text the form cleaned up
        data[name] = form.cleaned_data[name]
        messages.info(request, note)
    return _act(request, form, action)


def _read_document(
    request: HttpRequest, draft: Draft, data: QueryDict, document: DocumentForm
) -> HttpResponse:
    """Save what was typed, fill the empty fields from the document, and save again.

    If a field already has text, the page offers the document's text for it as a choice.
    """
    account = signed_in(request)
    form = DraftForm(draft, account, data)
    readings = read_templates(request, document)
    if not readings:
        return _show(request, form, document_form=document)
    if not _save(request, form, is_last=False):
        # The browser will not send the file again, so put its text in the box for pasting.
        waiting = {"pasted": document.cleaned_data["pasted"] or readings[0].document}
        return _show(request, form, document_form=DocumentForm(initial=waiting))
    offers.settle(draft, data)
    context = take_template(draft, data, readings, document.cleaned_data["which"])
    form = DraftForm(draft, account, data)
    _save(request, form)
    context["findings"] += draft_findings(draft)
    return _show(request, form, document_form=document.unread(), **context)


def _move_examples(draft: Draft, data: QueryDict) -> None:
    """Put the draft's NID in place of any other NID that its examples have."""
    for old in stray_nids(draft):
        for key in ("examples", "counterexamples", "syntax"):
            data[key] = with_nid(getattr(draft, key), old, draft_template(draft).nid)
            setattr(draft, key, data[key])


def _autosave(request: HttpRequest, form: DraftForm) -> HttpResponse:
    """Save every valid field, and reply with JSON that names the first invalid one, if any."""
    if not _save(request, form):
        problems = form.non_field_errors() or [
            "The page was damaged. Copy your text, then reload it."
        ]
        return JsonResponse({"error": problems[0]}, status=409)
    reply = {"request": form.draft.pk, "edition": form.draft.edition, "url": _edit_url(form.draft)}
    invalid_fields = [field for field in form if field.errors]
    if invalid_fields:
        field = invalid_fields[0]
        problem = f"{field.label} is not saved, though the rest is. {field.errors[0]}"
        return JsonResponse(reply | {"error": problem}, status=409)
    return JsonResponse(reply)


def _save(request: HttpRequest, form: DraftForm, is_last: bool = True) -> bool:
    """Save the fields that are valid. Return False if the page is damaged or the save is refused.

    The page is damaged if a hidden field is invalid. This also updates the hidden fields in
    `form.data`, ready for the next save. Pass `is_last=False` if this POST will save again, so that
    both saves count as coming from the same page.
    """
    if form.is_damaged():
        return False
    draft = form.fill_draft()
    data = form.data
    assert isinstance(data, QueryDict)
    if data.get("action") == "use_abnf":  # This button copies the grammar in Syntax to the rules.
        data["abnf"] = draft.abnf = find_abnf(draft.syntax)
    try:
        seen = {key: form.cleaned_data[key] for key in ("edition", "tab")}
        # After a warning about another page's save, `replaces` has the edition that the person was
        # warned about. Pressing a button then overwrites that edition, but an autosave must not.
        if form.cleaned_data.get("replaces") and data.get("action") != "autosave":
            seen["edition"] = form.cleaned_data["replaces"]
        _require_same_base(draft, data)
        workflow.save_draft(draft, signed_in(request), **seen)
    except workflow.Refused as refusal:
        form.add_error(None, str(refusal))
        # Put the stored edition in `replaces`, so that the next press of a button overwrites it.
        # A new draft has no primary key yet, and 0 finds no row.
        stored = Draft.objects.filter(request=draft.request.pk or 0).first()
        data["replaces"] = str(stored.edition if stored else "")
        return False
    data["edition"] = str(draft.edition)
    data["replaces"] = ""
    if is_last:
        # Give the next page its own id. The old page is then stale if the person goes back to it.
        data["tab"] = str(uuid.uuid4())
    form.is_stored = not form.errors
    return True


def _require_same_base(draft: Draft, data: QueryDict) -> None:
    """Refuse a revision's first save if the namespace's text has changed since the page was shown.

    The "base" is the published text from which the revision started.
    """
    shown = data.get("base")
    if draft.request.pk is None and shown and shown != str(draft.base_id):
        data["base"] = str(draft.base_id)  # So the next save, after this warning, is accepted.
        raise workflow.Stale(
            f"Another text of “{draft.request.revises}” was published after you opened this page, "
            "and yours would undo its changes. Your text is not saved yet. Copy those changes "
            "from the namespace’s page, then press Save draft."
        )


def _act(request: HttpRequest, form: DraftForm, action: str) -> HttpResponse:
    """Carry out the button that was pressed, now that the draft is saved."""
    draft = form.draft
    try:
        if action == "submit":
            return submit_or_confirm(request, draft)
        if action == "preview":
            return _preview(request, form)
    except (workflow.Refused, Throttled) as refusal:
        form.add_findings(getattr(refusal, "findings", ()))
        if not form.errors:
            form.add_error(None, str(refusal))
        return with_throttle_status(_show(request, form, is_saved=True), refusal)
    if action == "download":
        return _as_file(request, draft)
    if action == "download_for_iana":
        return _as_file(request, draft, is_for_iana=True)
    if action == "build":
        return redirect("build-rules", draft.request.pk)
    return _report_saved(request, draft, action)


def _preview(request: HttpRequest, form: DraftForm) -> HttpResponse:
    draft = form.draft
    throttle(request, "lint")
    # A revision's new rules are also tried on the namespace's recorded names, on behalf of this
    # account. If that would take too long for a preview, None skips it.
    tried_for = None if is_long_to_check(draft) else signed_in(request)
    if tried_for is None:
        messages.info(request, "The rules are tried on the recorded names when you submit.")
    checked = {"findings": draft_findings(draft, tried_for), **grammar_report(draft)}
    return _show(request, form, preview=draft_template(draft), **checked)


def _report_saved(request: HttpRequest, draft: Draft, action: str) -> HttpResponse:
    """Say that the draft is saved, and return to the form."""
    messages.success(request, "Your draft is saved. Only its authors can see it.")
    if action == "read":
        messages.info(request, "To read a template, first choose its file or paste its text.")
    disagreement = draft_disagreement(draft)
    if disagreement and disagreement.finding.is_error:
        messages.warning(
            request, "Syntax and the rules have different grammars. Choose one, at Syntax below."
        )
    elif action in GRAMMAR_CHOICES and not disagreement:
        messages.info(request, "Syntax and the rules now have one grammar. Check your examples.")
    if action in ("use_abnf", "move_examples", offers.USE_RULES):
        return redirect(f"{_edit_url(draft)}#id_abnf")
    return redirect(_edit_url(draft))


def _show(request: HttpRequest, form: DraftForm, **context: Any) -> HttpResponse:
    """Render the form's page. `context` adds to the default context, or overrides it."""
    draft = form.draft
    req = draft.request
    namespace = req.revises
    heading = f"Revise {namespace}" if namespace else "Register a namespace"
    # These fields are flagged on the page: they have an error, or an expert wants them changed.
    needs_work = [finding.field for finding in context.get("findings", ()) if finding.is_error]
    remarks = []  # the experts' unresolved comments on fields
    if req.latest_round:
        heading = f"Edit request {req.pk}: {req.subject}"
        remarks = req.round.experts_remarks()
        needs_work += req.round.fields_needing_work(is_met=Outcomes(draft).is_taken)
    remarked_fields = [key for remark in remarks for key in remark.fields]
    rules, _ = draft_rules(draft)
    defaults = {
        "heading": heading,
        "remarks": remarks,
        "needs_work": needs_work,
        "seen_warnings": warning_keys(context.get("findings", ())),
        "open": open_folds(form, [*needs_work, *remarked_fields]),  # the sections to show expanded
        "form": form,
        "req": req,
        "form_url": _edit_url(draft) if draft.request.pk else request.get_full_path(),
        "document_form": DocumentForm(),
        "offers": offers.open_offers(draft),
        "offered_rules": offers.offered_rules(draft),
        "is_unsaved": form.is_bound and not form.is_stored,
        # An empty form for a new namespace links to the person's latest draft, if they have one.
        "begun": None if req.pk or namespace else _unsubmitted(signed_in(request)).first(),
        "first_questions": [form[key] for key in FIRST_QUESTIONS],
        "questions_of_use": [form[key] for key in QUESTIONS_OF_USE],
        "is_for_iana": namespace is not None and not namespace.is_local,
        "nid": draft_template(draft).nid,
        "stray_nids": stray_nids(draft),
        **two_grammars(draft),
        "offers_abnf": "" if form["abnf"].value() else find_abnf(draft.syntax),
        "is_built": read_back(rules) is not None,  # whether the rules builder wrote them
        # The checks and transforms that rules can use, for the page's help.
        "catalogue": {
            "Validators and advice": {**VALIDATORS, **ADVICE_TESTS},
            "Transforms": TRANSFORMS,
        },
    }
    return render(request, "drafts/form.html", defaults | context)


def _unsubmitted(account: Account) -> QuerySet[Draft]:
    drafts = Draft.objects.filter(request__owner=account, request__state=State.DRAFT)
    return drafts.only("title", "nid", "saved").order_by("-saved")


def _edit_url(draft: Draft) -> str:
    return reverse("edit-request", args=[draft.request.pk])


def _as_file(request: HttpRequest, draft: Draft, is_for_iana: bool = False) -> HttpResponse:
    """Download the draft as text, or say why the file would be wrong."""
    template = draft_template(draft)
    rules, unreadable = draft_rules(draft)  # `unreadable` has an error for each faulty field.
    name = f"draft-{draft.request.pk}"
    if unreadable:
        first = unreadable[0]
        cause = f"the file would lack your {RULE_LABELS[first.field or '']}. {first.message}"
    elif not is_for_iana:
        return text_file(write_template(template, draft.title, rules), name)
    elif (found := draft_disagreement(draft)) and found.finding.is_error:
        cause = f"IANA must be sent one grammar. {found.finding.message}"
    else:
        text = application_text(template, rules, draft.request.revises)
        return text_file(text, f"{name}-for-iana")
    messages.error(request, f"Nothing was downloaded, since {cause}")
    return redirect(_edit_url(draft))
