"""Find who decides a request for a branch or for a name.

The maintainers of the nearest enclosing branch decide. If there is no such branch, registrars do.

A request's `prefix` is the equivalence key of the prefix or name that it asks for. A snapshot is a
namespace with its branches, as read at one moment.
"""

from namespaces.models import Branch, BranchRequest
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.rights import Actor, branches_of
from registry.accounts.models import Account


def deciding_branch(request: BranchRequest, snapshot: NamespaceSnapshot) -> Branch | None:
    """Return the branch whose maintainers decide a request: the nearest one that encloses it."""
    for branch in snapshot.branches.enclosing(request.prefix):
        # A requested branch may exist by now, and does not decide about itself.
        if request.is_for_name or branch.prefix != request.prefix:
            return branch
    return None


def may_answer(
    request: BranchRequest, by: Actor, snapshot: NamespaceSnapshot | None = None
) -> bool:
    return by.maintains(deciding_branch(request, snapshot or NamespaceSnapshot(request.namespace)))


def requests_waiting_for(account: Account) -> list[BranchRequest]:
    """Return the open requests that a person may answer. Many requests take only a few queries."""
    maintained = branches_of(account)
    waiting = BranchRequest.objects.filter(outcome=BranchRequest.Outcome.WAITING)
    if not account.is_registrar:
        waiting = waiting.filter(namespace__in=maintained.values("namespace"))
    requests = list(waiting.select_related("namespace", "applicant"))

    # Fetch the branches that enclose the requested prefixes, once for each namespace.
    snapshots = {}
    for namespace in {request.namespace for request in requests}:
        snapshots[namespace] = NamespaceSnapshot(namespace)
        prefixes = [request.prefix for request in requests if request.namespace == namespace]
        snapshots[namespace].branches.expect(prefixes)

    own_branches: set[Branch | None] = set(maintained) if requests else set()
    if account.is_registrar:
        # `deciding_branch` gives None if no branch encloses the prefix. Registrars decide those.
        own_branches.add(None)
    return [
        request
        for request in requests
        if deciding_branch(request, snapshots[request.namespace]) in own_branches
    ]
