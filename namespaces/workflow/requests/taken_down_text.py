"""Stop a draft from publishing text again that a registrar has taken down.

A registrar can withhold (hide) a whole round, or redact (destroy) a passage of a published version.
The `base` of a revision's draft is the published version from which the draft started.
"""

from django.db.models import Q

from namespaces.models import Draft, Revision, Round
from namespaces.refusals import Refused
from urnkit.grammar import Rules, rules_as_typed
from urnkit.registration import one_line
from urnkit.urn import Finding

from .findings import draft_rules


def require_no_withheld_round(draft: Draft) -> None:
    """Refuse a draft that still contains the whole text of a withheld round.

    That round may belong to this request, or to another by the same registrant.
    """
    texts = _free_text(draft, draft_rules(draft)[0])
    request = draft.request
    theirs = Q(request=request) | Q(request__owner=request.owner_id)
    for withheld in Round.objects.filter(theirs, withheld=True).iterator(chunk_size=5):
        withheld_texts = _free_text(withheld, Rules.from_dict(withheld.rules))
        if all(one_line(withheld_texts[key]) in one_line(text) for key, text in texts.items()):
            raise Refused(
                f"This still says all that round {withheld.number} of request "
                f"{withheld.request_id} said, which a registrar has withheld. Remove the text at "
                "fault: that request’s timeline gives the reason."
            )


def redacted_text_errors(draft: Draft) -> list[Finding]:
    """Return an error for each field that still has text which was redacted from the draft's base.

    This can happen only after a redaction by this program's first release. That release published
    a redacted copy of the version and marked the original as `withheld`, but left drafts alone. So
    the draft's base is still the original, and comparing it with the copy shows what was redacted.
    """
    base = draft.base
    if base is None or not base.withheld:
        return []
    copy = base.namespace.revisions.served().get(version=base.version)
    original = _free_text(base, Rules.from_dict(base.rules))
    redacted = _free_text(copy, Rules.from_dict(copy.rules))
    message = "This holds text that a registrar has taken down. Remove it."
    return [
        Finding("withheld-text", "error", key, message, "6.2")
        for key, text in _free_text(draft, draft_rules(draft)[0]).items()
        if original[key] != redacted[key] and original[key] in text
    ]


def _free_text(document: Draft | Round | Revision, rules: Rules) -> dict[str, str]:
    """Return every field in which an author can type what they like."""
    typed = rules_as_typed(rules)
    del typed["resolver_kind"]
    return {"title": document.title} | document.texts() | typed
