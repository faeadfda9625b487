"""Render the page with the form in which a template is written.

Here `request` is the HTTP request, and `req` is the request for a namespace.
"""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from namespaces.models import Draft, State
from namespaces.workflow.discussion.outcomes import Outcomes
from namespaces.workflow.requests.findings import (
    draft_rules,
    draft_template,
)
from namespaces.workflow.requests.seen_warnings import warning_keys
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account
from urnkit.grammar import ADVICE_TESTS, TRANSFORMS, VALIDATORS
from urnkit.grammar.abnf.find_in_prose import find_abnf
from urnkit.grammar.builder import read_back

from . import offers
from .document_form import DocumentForm
from .folds import open_folds
from .forms import FIRST_QUESTIONS, QUESTIONS_OF_USE, DraftForm
from .live_checks import stray_nids, two_grammars


def show_form(request: HttpRequest, form: DraftForm, **context: Any) -> HttpResponse:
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
        # A field no longer needs work once the draft has the wording that the expert suggested.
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
        "form_url": edit_url(draft) if draft.request.pk else request.get_full_path(),
        "document_form": DocumentForm(),
        # An "offer" is text from an uploaded document, for a field that already had text.
        "offers": offers.open_offers(draft),
        "offered_rules": offers.offered_rules(draft),
        "is_unsaved": form.is_bound and not form.is_stored,
        # An empty form for a new namespace links to the person's latest draft, if they have one.
        "begun": None if req.pk or namespace else _unsubmitted_drafts(signed_in(request)).first(),
        "first_questions": [form[key] for key in FIRST_QUESTIONS],
        "questions_of_use": [form[key] for key in QUESTIONS_OF_USE],
        "is_for_iana": namespace is not None and not namespace.is_local,
        "nid": draft_template(draft).nid,
        "stray_nids": stray_nids(draft),  # NIDs in the examples that are not the draft's
        **two_grammars(draft),  # whether the Syntax field and the rules have different grammars
        # ABNF in the Syntax field, which a button can copy to the empty grammar field.
        "offers_abnf": "" if form["abnf"].value() else find_abnf(draft.syntax),
        "is_built": read_back(rules) is not None,  # whether the rules builder wrote them
        # The checks and transforms that rules can use, for the page's help.
        "catalogue": {
            "Validators and advice": {**VALIDATORS, **ADVICE_TESTS},
            "Transforms": TRANSFORMS,
        },
    }
    return render(request, "drafts/form.html", defaults | context)


def edit_url(draft: Draft) -> str:
    return reverse("edit-request", args=[draft.request.pk])


def _unsubmitted_drafts(account: Account) -> QuerySet[Draft]:
    drafts = Draft.objects.filter(request__owner=account, request__state=State.DRAFT)
    return drafts.only("title", "nid", "saved").order_by("-saved")
