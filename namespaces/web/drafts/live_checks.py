"""The checks that the template form's script asks for while the registrant types.

Each view gets the whole form, saves nothing, and returns a piece of HTML or JSON.
"""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from namespaces.models import Draft, Kind, Namespace, Request
from namespaces.workflow.requests.findings import (
    draft_disagreement,
    draft_findings,
    draft_rules,
    draft_template,
    nid_findings,
    previous_rules,
)
from registry.accounts.current_user import signed_in
from registry.http.throttle import throttle
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.lint.check_rules import NOT_ABNF, check_rules
from urnkit.grammar.lint.examples import try_examples
from urnkit.grammar.lint.sample_names import sample_names
from urnkit.urn import has_errors, is_nid
from urnkit.urn.typed import nids_in

from .forms import DraftForm


@require_POST
@login_required
def nid(request: HttpRequest) -> HttpResponse:
    """Return the HTML that says whether the typed NID is valid and available."""
    form = _unsaved_form(request)
    draft = form.draft
    context: dict[str, Any] = {}
    if draft.nid and draft.kind == Kind.FORMAL:
        findings = nid_findings(draft.nid, apart_from=draft.request)
        context = {"nid": draft.nid, "findings": findings, "available": not has_errors(findings)}
        context["tidied"] = form.tidied.get("nid")  # a note, if the typed NID was cleaned up
    return render(request, "drafts/_live_nid.html", context)


@require_POST
@login_required
def rules(request: HttpRequest) -> HttpResponse:
    """Return the HTML that reports on the typed rules and examples."""
    form = _unsaved_form(request)
    draft = form.draft
    context = {
        # If the rules have no grammar yet, offer to copy any that the Syntax field contains.
        "offers_abnf": "" if draft.abnf else find_abnf(draft.syntax),
        "nid": draft_template(draft).nid,
        "stray_nids": stray_nids(draft),
        "tidied": [note for field, note in form.tidied.items() if field != "nid"],
        "is_live": True,
        **two_grammars(draft),
    }
    return render(request, "drafts/rules/_live_rules.html", grammar_report(draft) | context)


@require_POST
@login_required
def errors(request: HttpRequest) -> HttpResponse:
    """Return the errors that a submission would get now, by field."""
    form = _unsaved_form(request)
    # An invalid field was not copied to the draft, so findings about that field would be wrong.
    invalid_fields = set(form.errors)
    form.add_findings(
        each for each in draft_findings(form.draft) if each.field not in invalid_fields
    )
    return JsonResponse(form.errors.get_json_data())


def _unsaved_form(request: HttpRequest) -> DraftForm:
    """Return the posted form, with its valid fields copied to a draft that is never saved."""
    throttle(request, "live_check")
    account = signed_in(request)
    # Once the draft has been saved, the form sends the primary key of its `Request`.
    number = request.POST.get("request", "")
    req = None
    if number.isdecimal():  # It is cut to 18 digits, so that it fits in 64 bits.
        req = Request.objects.written_by(account).filter(pk=number[:18]).first()
    # If the form is for a revision, "revise" is the NID of the namespace to be revised.
    revises = Namespace.objects.named(request.POST.get("revise", "")).first()
    draft = Draft(request=req or Request(owner=account, revises=revises))
    form = DraftForm(draft, account, request.POST)
    form.full_clean()
    form.fill_draft()
    return form


def grammar_report(draft: Draft) -> dict[str, Any]:
    """Return the context that shows the rules' findings, tried examples and sample names."""
    parsed_rules, findings = draft_rules(draft)
    typed_nid = draft_template(draft).nid.lower()
    valid_nid = typed_nid if is_nid(typed_nid) else ""
    findings += check_rules(parsed_rules, valid_nid, previous=previous_rules(draft.request.revises))
    return {
        "rules": parsed_rules,
        "rule_findings": findings,
        # The grammar is not ABNF, so point to the builder, which makes rules from example names.
        "needs_builder": any(finding.code in NOT_ABNF for finding in findings),
        "tried": try_examples(parsed_rules, valid_nid),
        "samples": sample_names(parsed_rules, valid_nid) if parsed_rules.abnf else [],
    }


def two_grammars(draft: Draft) -> dict[str, Any]:
    """Return the context that shows how the grammar in Syntax differs from the rules."""
    return {"disagreement": draft_disagreement(draft), "enforced_abnf": draft.abnf}


def stray_nids(draft: Draft) -> list[str]:
    """Return the NIDs in the examples that are not the draft's, such as its previous NID."""
    nid = draft_template(draft).nid
    return sorted(nids_in(draft.examples) - {nid.lower()}) if is_nid(nid) else []
