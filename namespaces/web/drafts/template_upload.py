"""Fill the form from a template that was written elsewhere."""

import json
from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest

from namespaces.models import Draft
from namespaces.workflow.requests.findings import draft_findings, draft_rules, draft_template
from registry.http.throttle import Throttled, throttle
from urnkit.grammar import Rules, check_rules, find_abnf, rules_as_typed
from urnkit.registration import Reading, UnreadableDocument, read_document
from urnkit.urn import Finding, has_errors

from .forms import DocumentForm


def fill_from_document(request: HttpRequest, form: DocumentForm, draft: Draft) -> dict[str, Any]:
    """Change `draft` in memory only, for the registrant to check. What the document lacks stays.

    Returns the page's context, or nothing when `form` has gained an error instead.
    """
    if not form.is_valid():
        return {}
    try:
        throttle(request, "lint")
        readings = read_document(form.content())
    except (UnreadableDocument, Throttled) as error:
        form.add_error("file" if form.cleaned_data["file"] else "pasted", str(error))
        return {}
    revised = draft.request.revises
    nids = [reading.template.nid for reading in readings]
    default = nids.index(revised.nid) if revised and revised.nid in nids else 0
    which = form.cleaned_data["which"]
    reading = readings[default if which is None else min(which, len(readings) - 1)]
    others = [] if which is None else readings
    _fill(draft, reading, others)
    offered = _take_rules(draft, reading, others)
    took_abnf = not reading.rules and _take_abnf(draft)
    findings = [*_reading_findings(draft, reading), *draft_findings(draft)]
    return {
        "reading": reading,
        "readings": readings,
        "took_abnf": took_abnf,
        "offered_rules": offered,
        "findings": findings,
    }


def offered_rule_fields(offer: str) -> dict[str, str]:
    """Return the form's rule fields for the rules that the page offered, or none if damaged."""
    try:
        return _as_fields(Rules.from_dict(json.loads(offer)))
    except (ValueError, RecursionError):
        return {}


def _as_fields(rules: Rules) -> dict[str, str]:
    typed = rules_as_typed(rules)
    return typed | {"resolver_kind": typed["resolver_kind"] or "url"}  # One is always selected.


def _reading_findings(draft: Draft, reading: Reading) -> Iterator[Finding]:
    revised, nid = draft.request.revises, reading.template.nid
    if revised and nid and nid != revised.nid:
        message = f"The document is for “{nid}”, and this revises “{revised}”. Is it the right one?"
        yield Finding("nid-changed", "warning", "nid", message, "6.2")
    # The registry sets those two itself.
    yield from (each for each in reading.findings if each.field not in ("version", "date"))


def _fill(draft: Draft, reading: Reading, others: list[Reading]) -> None:
    """Copy what the template has, and clear what one of the `others` in its document put there."""
    for key, text in _texts(reading).items():
        is_left_over = any(getattr(draft, key) == _texts(other)[key] for other in others)
        if text or is_left_over:
            setattr(draft, key, text)
    if not draft.request.revises and (reading.template.nid or reading.kind == "informal"):
        draft.kind = reading.kind
        draft.nid = reading.template.nid if reading.kind == "formal" else ""


def _texts(reading: Reading) -> dict[str, str]:
    return {"title": reading.title, **reading.template.texts()}


def _take_rules(draft: Draft, reading: Reading, others: list[Reading]) -> str:
    """Copy the document's rules, unless the draft has its own: then return them as an offer.

    Rules name each other's parts, so they are taken whole or not at all.
    """
    typed, unreadable = draft_rules(draft)
    is_left_over = any(typed == other.rules for other in others)
    if unreadable or (typed and not is_left_over):
        return (
            json.dumps(reading.rules.as_dict()) if reading.rules and reading.rules != typed else ""
        )
    if reading.rules or is_left_over:
        for key, text in _as_fields(reading.rules or Rules()).items():
            setattr(draft, key, text)
    return ""


def _take_abnf(draft: Draft) -> bool:
    """Copy the ABNF in Syntax to the grammar field if it has no error, and say whether it did."""
    abnf = "" if draft.abnf else find_abnf(draft.syntax)
    if not abnf or has_errors(check_rules(Rules(abnf), draft_template(draft).nid.lower())):
        return False
    draft.abnf = abnf
    return True
