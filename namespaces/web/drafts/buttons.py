"""Carry out a button of the draft's form, such as preview, download or submit.

Every button sends the whole form, with its own `action`. The form has been saved by the time that
this module is called.
"""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from namespaces import workflow
from namespaces.iana.application import application_text
from namespaces.models import Draft
from namespaces.presenting.view_shortcuts import text_file
from namespaces.workflow.requests.findings import (
    draft_disagreement,
    draft_findings,
    draft_rules,
    draft_template,
    is_long_to_check,
)
from registry.accounts.current_user import signed_in
from registry.http.throttle import Throttled, throttle, with_throttle_status
from urnkit.grammar import RULE_LABELS
from urnkit.registration import write_template

from . import offers
from .forms import DraftForm
from .live_checks import grammar_report
from .one_grammar import GRAMMAR_CHOICES
from .showing import edit_url, show_form
from .submitting import submit_or_confirm


def carry_out(request: HttpRequest, form: DraftForm, action: str) -> HttpResponse:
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
        return with_throttle_status(show_form(request, form, is_saved=True), refusal)
    if action == "download":
        return as_file(request, draft)
    if action == "download_for_iana":
        return as_file(request, draft, is_for_iana=True)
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
    return show_form(request, form, preview=draft_template(draft), **checked)


def _report_saved(request: HttpRequest, draft: Draft, action: str) -> HttpResponse:
    """Say that the draft is saved, and return to the form."""
    messages.success(request, "Your draft is saved. Only its authors can see it.")
    if action == "read":
        messages.info(request, "To read a template, first choose its file or paste its text.")
    disagreement = draft_disagreement(draft)  # between the grammars in Syntax and in the rules
    if disagreement and disagreement.finding.is_error:
        messages.warning(
            request, "Syntax and the rules have different grammars. Choose one, at Syntax below."
        )
    elif action in GRAMMAR_CHOICES and not disagreement:
        messages.info(request, "Syntax and the rules now have one grammar. Check your examples.")
    # These buttons change the rules, so return to that part of the form.
    if action in ("use_abnf", "move_examples", offers.USE_RULES):
        return redirect(f"{edit_url(draft)}#id_abnf")
    return redirect(edit_url(draft))


def as_file(request: HttpRequest, draft: Draft, is_for_iana: bool = False) -> HttpResponse:
    """Download the draft as text, or say why the file would be wrong."""
    template = draft_template(draft)
    rules, unreadable = draft_rules(draft)  # `unreadable` has an error for each faulty field.
    name = f"draft-{draft.request.pk}"
    if unreadable:
        first = unreadable[0]
        cause = f"the file would lack your {RULE_LABELS[first.field or '']}. {first.message}"
    elif not is_for_iana:
        return text_file(write_template(template, draft.title, rules), name)
    elif (disagreement := draft_disagreement(draft)) and disagreement.finding.is_error:
        cause = f"IANA must be sent one grammar. {disagreement.finding.message}"
    else:
        text = application_text(template, rules, draft.request.revises)
        return text_file(text, f"{name}-for-iana")
    messages.error(request, f"Nothing was downloaded, since {cause}")
    return redirect(edit_url(draft))
