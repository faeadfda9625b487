"""Register, reject or reopen a request, and say what each of these decisions needs.

A decision may need two things: a request that is ready (`why_not_ready`), and a note that explains
something (`reasons_needed`). Pages call the same two functions, so that they can show what is
needed before the button is pressed.

A request's track says who decides. On the community track, an expert does. On the standards track,
a registrar does, at the direction of an approving body. On the fast track, the standards body that
applies (`request.body`) asks a registrar to complete the registration.

`seen` is always the request's `page_key`, a summary of its state, as the person's page showed it.
If the request has changed since then, nothing is done.
"""

from django.conf import settings

from namespaces.holds import require_not_held, why_held
from namespaces.locks import names_lock
from namespaces.models import Action, Namespace, Request, Stance, State, Track
from namespaces.names.rekeying.rule_changes import changes_keys, changing_rules
from namespaces.refusals import Refused
from namespaces.rights import approvals_of, lacks_approvals
from namespaces.workflow.events import record_move, require_note
from registry.accounts.models import Account
from registry.jobs.running import NO_PROGRESS, Progress
from urnkit.grammar import Rules

from .coauthors import hand_over, next_author
from .drafts import require_can_revise
from .findings import grammar_errors, nid_errors_under_lock
from .moves import locked_move, require
from .publishing import accepted_rules, publish_request
from .submission import announce_rivals

EXPLAIN_NARROWING = (
    "This revision refuses names that the last version accepted, or makes equivalent names "
    "differ: say why that is right."
)


def register(
    request: Request,
    by: Account,
    note: str = "",
    *,
    seen: str | None = None,
    progress: Progress = NO_PROGRESS,
) -> Namespace:
    """Publish the latest round. Any other request for the same NID goes back to its authors."""
    request.refresh_from_db()
    if request.is_open and (errors := grammar_errors(request.round)):
        # Check the right first, so that someone who may not register at all gets that refusal.
        require(by, Action.REGISTER, request, seen)
        raise Refused(f"{errors[0].message} The registrant must submit another round.", errors)
    namespace = request.revises
    if namespace and request.is_open:
        if seen is None:
            # The rules are checked before the lock is taken. If another round is submitted
            # meanwhile, this key makes the move fail, so unchecked rules are never published.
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
    if obstacle := why_request_not_ready(request):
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


def why_not_reopen(request: Request) -> str | None:
    """Return why a rejected request cannot be reopened, or None if it can."""
    if request.owner.closed and not next_author(request):
        return (
            "Its registrant’s account is closed, and it has no other author. Anyone who wants the "
            "namespace can make a new request."
        )
    return None


def ask_completion(
    request: Request, by: Account, note: str = "", *, seen: str | None = None
) -> None:
    """Record that the standards body asks to complete the registration (RFC 8141 §6.3, step 4)."""
    with locked_move(Action.ASK_COMPLETION, request, by, seen):
        if obstacle := why_request_not_ready(request):
            raise Refused(obstacle)
        note = require_note(note, *reasons_needed(request, Action.ASK_COMPLETION))
        record_move(request, Action.ASK_COMPLETION, by, note)


def why_not_ready(request: Request) -> str | None:
    """Return why the request cannot be registered now, or None.

    Either the request lacks something, or the whole site is on hold after a restore from backup.
    """
    return why_held() or why_request_not_ready(request)


def why_request_not_ready(request: Request) -> str | None:
    """Return what the request itself still lacks, or None."""
    if obstacle := lasting_obstacle(request):
        return obstacle
    if lacks_approvals(request):
        needed = settings.APPROVALS_NEEDED
        noun = "approval" if needed == 1 else "approvals"
        count = (
            f"Registering needs {needed} {noun} of this round, and it has {approvals_of(request)}."
        )
        given = request.round.positions.filter(stance=Stance.APPROVE).count()
        # `given` includes approvals that no longer count, and `approvals_of` does not. A request
        # that is AWAITING_DIRECTION once had enough approvals, so it too has lost one.
        has_lost_one = request.state == State.AWAITING_DIRECTION or given > approvals_of(request)
        if has_lost_one:
            return (
                f"{count} An approval counts only while its author is an expert with no part in "
                "the request, so another expert must approve."
            )
        return count
    return None


def lasting_obstacle(request: Request) -> str | None:
    """Return an obstacle that no review can remove, together with its remedy, or None."""
    if request.wants_a_nid and (errors := nid_errors_under_lock(request.nid)):
        return errors[0].message
    if request.body and not request.body.recognised:
        return (
            f"{request.body} is no longer recognised, so it cannot use the fast track. The "
            "registrant can submit it on another track, or a registrar can recognise the body "
            "again."
        )
    if request.owner.closed and request.is_open:
        return (
            "Its registrant’s account is closed, so nobody would maintain the namespace. Reject "
            "it. If it has another author, reopening it then makes them the registrant."
        )
    # A revision is "orphaned" if its registrant no longer maintains the namespace. That is no
    # obstacle if their account is closed, since reopening the request gives it a new registrant.
    if request.is_orphaned and not request.owner.closed:
        return (
            f"Its registrant no longer maintains “{request.revises}”. A maintainer can invite them "
            "back, or take it over by submitting another round."
        )
    return None


def reasons_needed(request: Request, action: Action) -> list[str]:
    """Return what the note on this move must explain. An empty list makes the note optional.

    A round `narrows` if its rules refuse names that were valid, or drop an equivalence.
    """
    if action == Action.REJECT:
        return ["Give the reason for the rejection."]
    if action == Action.REOPEN:
        return ["Record the outcome of the appeal."]
    if action == Action.ASK_COMPLETION:
        return [EXPLAIN_NARROWING] if request.round.narrows else []
    if action != Action.REGISTER:
        return []
    reasons = experts_reasons(request) if request.track == Track.COMMUNITY else []
    if request.track == Track.STANDARDS:
        reasons.append("Record the approving body’s direction: who gave it, and when.")
    if request.rivals().exists():
        reasons.append("Another open request asks for this NID: say how that was settled.")
    return reasons


def experts_reasons(request: Request) -> list[str]:
    """Return what an expert must explain if their approval or registration ends the review."""
    reasons = []
    if request.round.objections:
        reasons.append("An expert’s objection stands: say why this should go ahead.")
    if request.round.narrows:
        reasons.append(EXPLAIN_NARROWING)
    return reasons
