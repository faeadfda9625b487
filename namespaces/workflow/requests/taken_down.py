"""Keep text that a registrar has taken down from coming back in a submission."""

from django.db.models import Q

from namespaces.models import Draft, Revision, Round
from namespaces.passages.memory import Memory
from namespaces.refusals import Refused
from urnkit.grammar import Rules, rules_as_typed
from urnkit.registration import one_line
from urnkit.urn import Finding

from .findings import draft_rules


def taken_down_findings(draft: Draft) -> list[Finding]:
    """Return an error for each field that would publish again what a registrar took down."""
    rules, _ = draft_rules(draft)
    texts = _free_text(draft, rules)
    memory, namespace = Memory(), draft.request.revises
    # What the rules in force were allowed to keep, a revision may keep too.
    current = rules_as_typed((namespace and namespace.rules_in_force) or Rules())
    allowed = rules_as_typed(memory.redact_rules(rules, in_force=True))
    refusals = {
        key: refusal
        for key, text in (texts if namespace else texts | {"nid": draft.nid}).items()
        if (refusal := memory.refusal(text))
        and not (allowed.get(key) == text and memory.spans(current[key]))
    }
    if (base := draft.base) and base.withheld:  # Only an earlier release leaves a draft so.
        served = base.namespace.revisions.served().get(version=base.version)
        old, new = (_free_text(each, Rules.from_dict(each.rules)) for each in (base, served))
        for key in texts:
            if old[key] != new[key] and old[key] in texts[key]:
                refusals[key] = "This holds text that a registrar has taken down. Remove it."
    return [Finding("withheld-text", "error", key, why, "6.2") for key, why in refusals.items()]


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


def _free_text(document: Draft | Round | Revision, rules: Rules) -> dict[str, str]:
    typed = rules_as_typed(rules)
    del typed["resolver_kind"]
    return {"title": document.title} | document.texts() | typed
