"""Register, reject or reopen a request, or ask for its completion on the fast track.

Each decision runs inside `locked_move`, which takes the lock and checks the person's right. It is
refused if the request is not ready, or if its note is empty when `reasons_needed` lists something
to explain. `record_move` then changes the state and mails those concerned. It gets None in place of
a person when the registry itself makes the move.

`seen` is always the request's `page_key`, a summary of its state, as the person's page showed it.
If the request has changed since then, nothing is done.
"""

from namespaces.holds import require_not_held
from namespaces.locks import names_lock
from namespaces.models import Action, Namespace, Request
from namespaces.names.rekeying.rule_changes import changes_keys, changing_rules
from namespaces.refusals import Refused
from namespaces.workflow.events import record_move, require_note
from registry.accounts.models import Account
from registry.jobs.running import NO_PROGRESS, Progress
from urnkit.grammar import Rules

from .coauthors import hand_over
from .drafts import require_can_revise
from .findings import grammar_errors
from .moves import locked_move, require
from .publishing import accepted_rules, publish_request
from .readiness import reasons_needed, what_request_lacks, why_not_reopen
from .submission import announce_rivals


def register(
    request: Request,
    by: Account,
    note: str = "",
    *,
    seen: str | None = None,
    progress: Progress = NO_PROGRESS,
) -> Namespace:
    """Publish the latest round. Any other request for the same NID goes back to its authors.

    Two slow checks come before the lock: whether the round's Syntax agrees with its rules, and
    whether a revision may change the equivalence keys of recorded names. A request that is not open
    skips both, and `locked_move` then refuses it.
    """
    request.refresh_from_db()
    if request.is_open and (errors := grammar_errors(request.round)):
        # Check the right first, so that someone who may not register at all gets that refusal.
        require(by, Action.REGISTER, request, seen)
        raise Refused(f"{errors[0].message} The registrant must submit another round.", errors)
    namespace = request.revises
    if namespace and request.is_open:
        if seen is None:
            # The rules are checked before the lock is taken. If another round is submitted
            # meanwhile, `seen` makes the move fail, so unchecked rules are never published.
            seen = request.page_key
        rules = accepted_rules(request.round, namespace)
        if changes_keys(namespace, rules):
            return _register_with_new_keys(request, namespace, rules, by, note, seen, progress)
    with locked_move(Action.REGISTER, request, by, seen):
        return _publish(request, by, note, seen)


def _register_with_new_keys(
    request: Request,
    namespace: Namespace,
    rules: Rules,
    by: Account,
    note: str,
    seen: str,
    progress: Progress,
) -> Namespace:
    """Publish a revision whose rules may change the equivalence keys of recorded names.

    The new rules are first tried on every recorded name. Then `prepare` stores each name's new key
    beside its old one. Both steps can take long, so they are done before the locks are taken. Under
    the locks, `switch` puts the new keys in force together with the rules.
    """
    _require_ready(request, by, note, seen)
    with changing_rules(namespace.nid, rules, progress) as change:
        findings = list(change.trial.findings())
        errors = [finding for finding in findings if finding.is_error]
        if errors:
            raise Refused(errors[0].message, findings)
        # The remaining findings are warnings. If there are any, the note must not be empty.
        require_note(note, *(warning.message for warning in findings))
        change.prepare()
        with locked_move(Action.REGISTER, request, by, seen), names_lock(namespace.nid):
            published = _publish(request, by, note, seen)
            change.switch()
    return published


def _require_ready(request: Request, by: Account, note: str, seen: str | None) -> str:
    """Refuse unless this person can register the request now. Return the checked note."""
    require(by, Action.REGISTER, request, seen)
    require_not_held()
    if obstacle := what_request_lacks(request):
        raise Refused(obstacle)
    return require_note(note, *reasons_needed(request, Action.REGISTER))


def _publish(request: Request, by: Account, note: str, seen: str | None) -> Namespace:
    """Publish the request, and send back its rivals: the other open requests for its NID."""
    note = _require_ready(request, by, note, seen)
    rivals = list(request.rivals())
    revision = publish_request(request)
    request.nid = revision.namespace.nid
    request.title = revision.title
    record_move(request, Action.REGISTER, by, note, detail=f"Published as {revision}.")
    for rival in rivals:
        detail = f"“{request.nid}” went to request {request.pk}. Choose a new NID."
        record_move(rival, Action.SEND_BACK, None, detail=detail)
    return revision.namespace


def reject(request: Request, by: Account, note: str, *, seen: str | None = None) -> None:
    with locked_move(Action.REJECT, request, by, seen):
        note = require_note(note, *reasons_needed(request, Action.REJECT))
        record_move(request, Action.REJECT, by, note)


def reopen(request: Request, by: Account, note: str, *, seen: str | None = None) -> None:
    """Put a rejected request back in review after an appeal (RFC 8126 §10)."""
    with locked_move(Action.REOPEN, request, by, seen):
        if obstacle := why_not_reopen(request):
            raise Refused(obstacle)
        note = require_note(note, *reasons_needed(request, Action.REOPEN))
        if request.owner.closed:
            hand_over(request)  # A co-author becomes the registrant.
        if namespace := request.revises:
            if namespace.current and namespace.current.version >= request.round.version:
                raise Refused(f"A later revision of “{namespace}” has been published since.")
            require_can_revise(namespace, request.owner)
        record_move(request, Action.REOPEN, by, note)
        if request.round.withheld:  # A registrar has hidden its text, so nobody can review it.
            record_move(request, Action.SEND_BACK, None, detail="The round is withheld.")
        announce_rivals(request, known=set())  # Treat every other request for this NID as new.


def ask_completion(
    request: Request, by: Account, note: str = "", *, seen: str | None = None
) -> None:
    """Record that the standards body asks to complete the registration (RFC 8141 §6.3, step 4)."""
    with locked_move(Action.ASK_COMPLETION, request, by, seen):
        if obstacle := what_request_lacks(request):
            raise Refused(obstacle)
        note = require_note(note, *reasons_needed(request, Action.ASK_COMPLETION))
        record_move(request, Action.ASK_COMPLETION, by, note)
