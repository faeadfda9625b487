"""Change who maintains a namespace of ours."""

from namespaces.locks import registry_lock
from namespaces.models import Action, Namespace, OfferedPost
from namespaces.refusals import Refused
from namespaces.rights import drop_invitations, require_may_fill
from namespaces.workflow.events import record_on_namespace
from registry.accounts.models import Account


def add_maintainer(namespace: Namespace, by: Account, account: Account) -> None:
    """Make someone a maintainer, once they accept the invitation. The caller holds the lock."""
    if not namespace.is_maintained_by(account.pk):
        namespace.maintainers.add(account)
        record_on_namespace(namespace, Action.ADD_MAINTAINER, by, subject=account)


def remove_maintainer(namespace: Namespace, by: Account, account: Account) -> None:
    with registry_lock():
        require_may_fill(OfferedPost.MAINTAINER, namespace, by)
        if not namespace.is_maintained_by(account.pk):
            return
        if not namespace.maintainers.filter(is_active=True).exclude(pk=account.pk).exists():
            raise Refused("The last maintainer cannot be removed. Invite another one first.")
        namespace.maintainers.remove(account)
        drop_invitations(account, OfferedPost.MAINTAINER, namespace)
        record_on_namespace(namespace, Action.REMOVE_MAINTAINER, by, subject=account)
