"""Rescue the edits that were saved in a draft after its last round.

A request can be registered while its authors are still editing. Their edits are then not in the
published version, but they can start a revision with them.
"""

from django.db import transaction

from namespaces.models import Draft, Kind, Namespace, Request, State
from namespaces.refusals import NotAllowed, Refused
from registry.accounts.models import Account
from urnkit.grammar import RULE_LABELS, rules_as_typed
from urnkit.registration import fill_placeholder

from .drafts import draft_of_revision, require_can_revise, save_draft, unfinished_revision
from .findings import draft_rules


def unsubmitted_edits(draft: Draft) -> dict[str, str]:
    """Return the draft's text for each field in which it differs from the last round."""
    typed = draft.typed()  # the text of each field of the draft's form
    return _edits_to_template(draft, typed) | _edits_to_rules(draft, typed)


def _edits_to_template(draft: Draft, typed: dict[str, str]) -> dict[str, str]:
    last_round = draft.request.round
    # Submitting clears the draft's cover note, so any note that is there now counts as an edit.
    submitted = {"title": last_round.title, "cover_note": "", **last_round.texts()}
    edits = {key: typed[key] for key, text in submitted.items() if typed[key] != text}
    if draft.base and draft.base.published > last_round.submitted:
        # The version that this draft revises (its base) was corrected after the last round, and
        # the correction was copied into the draft. That does not count as an edit by the authors.
        corrected = draft.base.wording()
        edits = {key: text for key, text in edits.items() if text != corrected.get(key)}
    return edits


def _edits_to_rules(draft: Draft, typed: dict[str, str]) -> dict[str, str]:
    submitted_rules = draft.request.round.proposed_rules
    rules, parse_errors = draft_rules(draft)
    # The same rules can be typed in many ways, so compare the parsed rules first.
    if rules == submitted_rules and not parse_errors:
        return {}
    submitted = rules_as_typed(submitted_rules)  # the text of each of the rules' form fields
    return {key: typed[key] for key in RULE_LABELS if getattr(draft, key) != submitted[key]}


def why_edits_cannot_revise(draft: Draft, by: Account) -> str:
    """Return why the edits cannot start a revision, or ""."""
    request = draft.request
    if request.state != State.REGISTERED:
        return "The request was not registered, so there is nothing to revise."
    namespace = Namespace.objects.named(request.nid).get()
    try:
        require_can_revise(namespace, by)
    except Refused as refusal:
        return str(refusal)
    if unfinished_revision(namespace, by):
        return f"A revision of “{namespace}” has been begun. Copy what you need into its draft."
    if namespace.current is None or namespace.current.version != request.round.version:
        return f"“{namespace}” has a later version. Copy what you need into a revision of that."
    return ""


@transaction.atomic
def revise_with_edits(draft: Draft, by: Account) -> Request:
    """Start a revision of the registered namespace, with the draft's unsubmitted edits in it."""
    if not (by.is_active and draft.request.is_written_by(by)):
        raise NotAllowed("Only the authors of a draft can use its edits.")
    # Lock the account. If the button is pressed twice, the second press then waits for the first,
    # finds its revision, and is refused.
    Account.objects.select_for_update(no_key=True).get(pk=by.pk)
    if obstacle := why_edits_cannot_revise(draft, by):
        raise Refused(obstacle)
    namespace = Namespace.objects.named(draft.request.nid).get()
    revision = draft_of_revision(namespace, by)
    for key, text in unsubmitted_edits(draft).items():
        # The draft of an informal namespace has a placeholder for its NID, which is now known. The
        # title is left alone, because the real NID could make it too long.
        needs_nid = namespace.kind == Kind.INFORMAL and key != "title"
        setattr(revision, key, fill_placeholder(text, namespace.nid) if needs_nid else text)
    return save_draft(revision, by)
