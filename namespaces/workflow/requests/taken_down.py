"""Keep a withheld round or version from being submitted again."""

from django.db.models import Q

from namespaces.models import Draft, Revision, Round
from namespaces.refusals import Refused
from urnkit.grammar import Rules, rules_as_typed
from urnkit.registration import one_line
from urnkit.urn import Finding

from .findings import draft_rules


def taken_down_findings(draft: Draft) -> list[Finding]:
    """Return an error for each field that holds what was redacted from the draft's base.

    A takedown now reaches drafts too, so only a draft from the first release can be in this state.
    """
    base = draft.base
    if base is None or not base.withheld:
        return []
    served = base.namespace.revisions.served().get(version=base.version)
    before = _free_text(base, Rules.from_dict(base.rules))
    after = _free_text(served, Rules.from_dict(served.rules))
    message = "This holds text that a registrar has taken down. Remove it."
    return [
        Finding("withheld-text", "error", key, message, "6.2")
        for key, text in _free_text(draft, draft_rules(draft)[0]).items()
        if before[key] != after[key] and before[key] in text
    ]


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
