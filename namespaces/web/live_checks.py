"""Fragments that the form fetches while the registrant types."""

from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from namespaces.grammar import check_rules, find_abnf, sample_names, try_examples
from namespaces.models import Draft, Kind, Namespace, Request
from namespaces.urn import has_errors, is_nid
from namespaces.workflow.findings import draft_rules, draft_template, nid_findings, previous_rules
from registry.accounts.current_user import signed_in
from registry.http.throttle import throttle

from .forms import DraftForm


@require_POST
@login_required
def nid(request: HttpRequest) -> HttpResponse:
    draft = _typed(request)
    context: dict[str, Any] = {}
    if draft.nid and draft.kind == Kind.FORMAL:
        findings = nid_findings(draft.nid, apart_from=draft.request)
        context = {"nid": draft.nid, "findings": findings, "available": not has_errors(findings)}
    return render(request, "requests/_live_nid.html", context)


@require_POST
@login_required
def rules(request: HttpRequest) -> HttpResponse:
    draft = _typed(request)
    offer = {"offers_abnf": not draft.abnf and find_abnf(draft.syntax)}
    return render(request, "requests/_live_rules.html", grammar_report(draft) | offer)


def grammar_report(draft: Draft) -> dict[str, Any]:
    rules, findings = draft_rules(draft)
    nid = draft_template(draft).nid.lower()
    nid = nid if is_nid(nid) else ""
    findings += check_rules(rules, nid, previous=previous_rules(draft.request.revises))
    return {
        "rules": rules,
        "rule_findings": findings,
        "tried": try_examples(rules, nid),
        "samples": sample_names(rules, nid) if rules.abnf else [],
    }


def _typed(request: HttpRequest) -> Draft:
    """The form as it stands, in a draft that is never saved."""
    throttle(request, "live_check")
    account = signed_in(request)
    number = request.POST.get("request", "")
    written = Request.objects.written_by(account)
    req = written.filter(pk=number[:18]).first() if number.isdecimal() else None
    revises = Namespace.objects.named(request.POST.get("revise", "")).first()
    draft = Draft(request=req or Request(owner=account, revises=revises))
    form = DraftForm(draft, account, request.POST)
    form.full_clean()
    return form.fill_draft()
