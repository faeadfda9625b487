"""Ask for a branch, and answer someone who has."""

from collections.abc import Iterable

from django.db import transaction

from namespaces.models import Branch, BranchRequest
from namespaces.names.history import require_reason
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches
from namespaces.refusals import Conflict, NotAllowed, Refused, Stale
from namespaces.rights import Actor, branches_of, maintainers_of
from registry.accounts.models import Account
from registry.outbox.compose import write_to

from .delegation import open_branches, propose

MOST_WAITING = 10  # for one applicant
Outcome = BranchRequest.Outcome


@transaction.atomic
def ask_for_branch(
    nid: str, prefix: str, by: Account, organisation: str, purpose: str
) -> BranchRequest:
    """Store the request and tell whoever can grant it. Asking twice makes one request."""
    snapshot = NamespaceSnapshot.read(nid)
    proposal = propose(snapshot, prefix)
    if proposal.enclosed:
        raise Conflict(
            f"{proposal.prefix.key} would enclose the branch {proposal.enclosed[0]}. Choose a "
            "longer prefix."
        )
    waiting = by.branch_requests.filter(outcome=Outcome.WAITING)
    if earlier := waiting.filter(prefix=proposal.prefix.key).first():
        if (earlier.organisation, earlier.purpose) != (organisation, purpose):
            raise Conflict(f"You have already asked for {earlier.spelling}. Wait for the answer.")
        return earlier
    if waiting.count() >= MOST_WAITING:
        raise Refused(
            f"You have {MOST_WAITING} requests that wait for an answer. Wait for those first."
        )
    request = by.branch_requests.create(
        namespace=snapshot.namespace,
        prefix=proposal.prefix.key,
        spelling=proposal.prefix.spelling,
        organisation=organisation,
        purpose=purpose,
    )
    _tell(maintainers_of(proposal.parent), request)
    return request


def may_answer(
    request: BranchRequest, by: Actor, snapshot: NamespaceSnapshot | None = None
) -> bool:
    return by.maintains(_parent(request, snapshot or NamespaceSnapshot(request.namespace)))


def requests_waiting_for(by: Actor) -> list[BranchRequest]:
    waiting = BranchRequest.objects.filter(outcome=Outcome.WAITING)
    if by.account and not by.is_registrar:
        waiting = waiting.filter(namespace__in=branches_of(by.account).values("namespace"))
    requests = list(waiting.select_related("namespace", "applicant"))
    snapshots = {
        namespace.pk: NamespaceSnapshot(namespace)
        for namespace in {each.namespace for each in requests}
    }
    return [each for each in requests if may_answer(each, by, snapshots[each.namespace_id])]


def answer_request(
    request: BranchRequest, by: Actor, *, approve: bool, note: str = ""
) -> Branch | None:
    """Open the branch for its applicant, or decline with a reason. Return the branch, if any."""
    with changing_branches(request.namespace.nid) as snapshot:
        request.refresh_from_db()
        if not may_answer(request, by, snapshot):
            raise NotAllowed("Only whoever maintains that prefix can answer this request.")
        if request.outcome != Outcome.WAITING:
            raise Stale(f"This request has already been {request.outcome}.")
        branch = None
        if approve:
            ((branch, _),) = open_branches(
                [request.spelling], by, [request.applicant], note, organisation=request.organisation
            )
        else:
            note = require_reason(note, "Say why you decline. Only the applicant reads it.")
        request.outcome, request.answer = Outcome.APPROVED if approve else Outcome.DECLINED, note
        request.save()
        if not approve:
            _tell([request.applicant], request)
        return branch


def _parent(request: BranchRequest, snapshot: NamespaceSnapshot) -> Branch | None:
    """Return the branch above the prefix, even if the prefix has become a branch since."""
    return next(
        (b for b in snapshot.branches.enclosing(request.prefix) if b.prefix != request.prefix), None
    )


def _tell(people: Iterable[Account], request: BranchRequest) -> None:
    write_to(people, str(request), "mail/branch_request.txt", {"wish": request})
