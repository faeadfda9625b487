"""Keep text that a registrar has taken down from coming back in a submission."""

from django.db.models import Q

from namespaces.models import (
    Draft,
    Namespace,
    Request,
    Revision,
    Round,
)
from namespaces.passages import Passage
from namespaces.refusals import Refused
from urnkit.grammar import Rules, rules_as_typed
from urnkit.registration import one_line
from urnkit.urn import Finding

from .findings import draft_rules


def taken_down_findings(draft: Draft) -> list[Finding]:
    """Return an error for each field that would publish again what a registrar took down."""
    rules, _ = draft_rules(draft)
    texts = _free_text(draft, rules)
    fields = set()
    if namespace := draft.request.revises:
        passage = _taken_down(namespace)
        # What the rules in force were allowed to keep, a revision may keep too.
        allowed = rules_as_typed(passage.redact_rules(rules, in_force=True))
        current = rules_as_typed(namespace.rules_in_force or Rules())
        for key, text in texts.items():
            if passage.spans(text) and not (
                allowed.get(key) == text and passage.spans(current[key])
            ):
                fields.add(key)
    if (base := draft.base) and base.withheld:  # Only an earlier release leaves a draft so.
        served = base.namespace.revisions.served().get(version=base.version)
        old, new = (_free_text(each, Rules.from_dict(each.rules)) for each in (base, served))
        fields |= {key for key in texts if old[key] != new[key] and old[key] in texts[key]}
    message = "This holds text that a registrar has taken down. Remove it."
    return [
        Finding("withheld-text", "error", key, message, "6.2") for key in texts if key in fields
    ]


def require_note_not_taken_down(request: Request, note: str) -> None:
    """Refuse a cover note with a redacted passage. It may have been kept from before."""
    if request.revises and _taken_down(request.revises).spans(note):
        raise Refused("Your cover note holds text that a registrar has taken down. Remove it.")


def require_not_withheld(draft: Draft) -> None:
    """Refuse a draft that says all that a withheld round said, in this request or another."""
    texts = _free_text(draft, draft_rules(draft)[0])
    request = draft.request
    theirs = Q(request=request) | Q(request__owner=request.owner_id)
    for withheld in Round.objects.filter(theirs, withheld=True).iterator(5):
        said = _free_text(withheld, Rules.from_dict(withheld.rules))
        if all(one_line(said[key]) in one_line(text) for key, text in texts.items()):
            raise Refused(
                f"This still says all that round {withheld.number} of request "
                f"{withheld.request_id} said, which a registrar has withheld. Remove the text at "
                "fault: that request’s timeline gives the reason."
            )


def _taken_down(namespace: Namespace) -> Passage:
    return Passage(*namespace.redactions.values_list("passage", flat=True))


def _free_text(document: Draft | Round | Revision, rules: Rules) -> dict[str, str]:
    typed = rules_as_typed(rules)
    del typed["resolver_kind"]
    return {"title": document.title} | document.texts() | typed
