"""Collect the errors and warnings on a draft or a request.

The checks themselves are in urnkit, which knows no database. This module gives them what the
registry holds now: the NIDs that are taken or requested, and a namespace's current version.

A draft can give its grammar twice: for people in the template's Syntax field, and for the registry
in its rules. A `Disagreement` is the finding that the two accept different names.
"""

from collections.abc import Iterator
from functools import lru_cache

from django.utils import timezone

from namespaces.caching import nid_index
from namespaces.models import Draft, Kind, Namespace, Request, Round, Track
from namespaces.names.rekeying.rule_changes import findings_on_names, is_long_to_try
from namespaces.rights import Actor, maintains_namespace
from registry.accounts.models import Account
from registry.jobs.running import NO_PROGRESS, Progress
from urnkit.grammar import RULE_LABELS, Rules, read_typed_rules
from urnkit.grammar.lint.syntax_agreement import Disagreement
from urnkit.registration import PLACEHOLDER_NID, Template, lint_template, syntax_disagreement
from urnkit.urn import Finding, NidSet, check_formal_nid, has_errors


def draft_template(draft: Draft) -> Template:
    """Return the draft's template as it would be submitted today."""
    if namespace := draft.request.revises:
        nid = namespace.nid
    else:
        # An informal namespace gets its NID, such as urn-9, only when it is registered.
        nid = PLACEHOLDER_NID if draft.kind == Kind.INFORMAL else draft.nid
    # A NID that is not ASCII is invalid, and must stay so: lower() turns the Kelvin sign into "k".
    if nid != PLACEHOLDER_NID and nid.isascii():
        nid = nid.lower()
    return Template.from_texts(
        draft.texts(), nid=nid, version=draft.version, date=timezone.now().date()
    )


def draft_rules(draft: Draft) -> tuple[Rules, list[Finding]]:
    """Return the draft's rules, and an error for each of their fields that cannot be parsed."""
    return read_typed_rules({key: getattr(draft, key) for key in RULE_LABELS})


def previous_rules(namespace: Namespace | None) -> Rules | None:
    """Return a local namespace's current rules. A revision should accept all that they accept.

    Return None for one of IANA's namespaces. Its rules were not written at IANA, so a revision need
    not agree with them.
    """
    if namespace is None or not namespace.is_local:
        return None
    return namespace.rules_in_force or Rules()


def draft_findings(
    draft: Draft, tried_for: Account | None = None, progress: Progress = NO_PROGRESS
) -> list[Finding]:
    """Return the draft's findings, with the errors first.

    `tried_for` is the person who will read them. If that person maintains the namespace that is
    being revised, the new rules are also tried on its recorded names.
    """
    request = draft.request
    namespace = request.revises
    rules, findings = draft_rules(draft)
    findings += lint_template(
        draft_template(draft),
        kind="informal" if draft.kind == Kind.INFORMAL else "formal",
        is_new=namespace is None,
        is_revision=namespace is not None,
        fast_track=draft.track == Track.FAST,
        registered=nid_index.current().nids,
        requested=requested_nids(apart_from=request),
        rules=rules,
        previous=namespace.current.template if namespace and namespace.current else None,
        previous_rules=previous_rules(namespace),
    )
    findings += _track_findings(draft)
    is_for_maintainer = (
        namespace is not None
        and tried_for is not None
        and maintains_namespace(tried_for, namespace)
    )
    if namespace and is_for_maintainer and not has_errors(findings):
        findings += findings_on_names(namespace, rules, Actor(tried_for), progress)
    return sorted(findings, key=lambda finding: not finding.is_error)


def _track_findings(draft: Draft) -> Iterator[Finding]:
    """Yield an error if the draft asks for the fast track, and its registrant may not use it."""
    body = draft.body
    if draft.track != Track.FAST:
        return
    if not (body and body.recognised and body.is_represented_by(draft.request.owner_id)):
        message = (
            "The fast track is only for a representative of a recognised standards body. Take "
            "another track, or ask a registrar to record your body and you as its representative."
        )
        yield Finding("fast-track-body", "error", "track", message, "6.3")  # RFC 8141 §6.3


def is_long_to_check(draft: Draft) -> bool:
    """Return whether the draft's rules must be tried on so many names that it takes a job."""
    rules, _errors = draft_rules(draft)
    return is_long_to_try(draft.request.revises, rules)


def draft_disagreement(draft: Draft) -> Disagreement | None:
    """Return how the grammar in the draft's Syntax departs from that of its rules, or None."""
    rules, _errors = draft_rules(draft)
    return _disagreement(draft_template(draft).nid, draft.syntax, rules)


def grammar_errors(submitted: Round) -> list[Finding]:
    """Return an error if the grammar in a round's Syntax disagrees with the round's rules.

    Such a round cannot be submitted today. But it may date from an earlier release of this
    program, or a registrar may have redacted part of its text.
    """
    found = _disagreement(submitted.template.nid, submitted.syntax, submitted.proposed_rules)
    return [found.finding] if found and found.finding.is_error else []


# Comparing two grammars can take a second, and would otherwise be repeated on every page view.
@lru_cache(maxsize=32)
def _disagreement(nid: str, syntax: str, rules: Rules) -> Disagreement | None:
    return syntax_disagreement(Template(nid, syntax=syntax), rules)


def current_findings(request: Request) -> list[Finding]:
    """Return the findings that were stored with the latest round.

    While the request is open, its grammar and NID are checked again, since either could block it.
    """
    if request.round.withheld:
        return []
    findings = [Finding(**finding) for finding in request.round.findings]
    if request.is_open:
        findings = grammar_errors(request.round) + findings
    if not (request.is_open and request.wants_a_nid):
        return findings
    # Replace the stored findings about the NID by fresh ones.
    others = [finding for finding in findings if not finding.code.startswith("nid-")]
    return nid_findings(request.nid, apart_from=request) + others


def nid_findings(nid: str, apart_from: Request | None = None) -> list[Finding]:
    return check_formal_nid(nid, nid_index.current().nids, requested_nids(apart_from))


def nid_errors_under_lock(nid: str) -> list[Finding]:
    """Return the NID's errors (RFC 8141 §5.1), such as that it is taken.

    This reads the database, because the cached `nid_index` may be a moment out of date.
    """
    taken = NidSet(Namespace.objects.named(nid).values_list("nid", flat=True))
    return [finding for finding in check_formal_nid(nid, taken) if finding.is_error]


def requested_nids(apart_from: Request | None = None) -> set[str]:
    others = Request.objects.asking_for_a_nid()
    if apart_from and apart_from.pk:
        others = others.exclude(pk=apart_from.pk)
    return set(others.order_by().values_list("nid", flat=True))
