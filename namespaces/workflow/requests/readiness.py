"""Say what a decision on a request still needs.

It may need two things: a request that is ready (`why_not_ready`), and a note that explains
something (`reasons_needed`). Each decision enforces these conditions. Pages ask about them too, so
that they can show what is needed before the button is pressed.

A request's track says who decides. On the community track, an expert does. On the standards track,
a registrar does, at the direction of an approving body. On the fast track, the standards body that
applies (`request.body`) asks a registrar to complete the registration.
"""

from django.conf import settings

from namespaces.holds import why_held
from namespaces.models import Action, Request, Stance, State, Track
from namespaces.rights import approvals_of, lacks_approvals

from .coauthors import next_author
from .findings import nid_errors_under_lock

EXPLAIN_NARROWING = (
    "This revision refuses names that the last version accepted, or makes equivalent names "
    "differ: say why that is right."
)


def why_not_ready(request: Request) -> str | None:
    """Return why the request cannot be registered now, or None.

    Either the request lacks something, or the whole site is on hold after a restore from backup.
    """
    return why_held() or what_request_lacks(request)


def what_request_lacks(request: Request) -> str | None:
    """Return what the request itself still lacks, or None."""
    if obstacle := lasting_obstacle(request):
        return obstacle
    if lacks_approvals(request):
        needed = settings.APPROVALS_NEEDED
        noun = "approval" if needed == 1 else "approvals"
        shortfall = (
            f"Registering needs {needed} {noun} of this round, and it has {approvals_of(request)}."
        )
        given = request.round.positions.filter(stance=Stance.APPROVE).count()
        # `given` includes approvals that no longer count, and `approvals_of` does not. A request
        # that is AWAITING_DIRECTION once had enough approvals, so it too has lost one.
        has_lost_one = request.state == State.AWAITING_DIRECTION or given > approvals_of(request)
        if has_lost_one:
            return (
                f"{shortfall} An approval counts only while its author is an expert with no part "
                "in the request, so another expert must approve."
            )
        return shortfall
    return None


def lasting_obstacle(request: Request) -> str | None:
    """Return an obstacle that no review can remove, together with its remedy, or None.

    This is also asked about a rejected request, before it is reopened. A closed account is no
    obstacle then, since reopening gives such a request a new registrant.
    """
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
    # A revision is "orphaned" if its registrant no longer maintains the namespace.
    if request.is_orphaned and not request.owner.closed:
        return (
            f"Its registrant no longer maintains “{request.revises}”. A maintainer can invite them "
            "back, or take it over by submitting another round."
        )
    return None


def why_not_reopen(request: Request) -> str | None:
    """Return why a rejected request cannot be reopened, or None if it can."""
    if request.owner.closed and not next_author(request):
        return (
            "Its registrant’s account is closed, and it has no other author. Anyone who wants the "
            "namespace can make a new request."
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
