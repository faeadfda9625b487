"""Mark a namespace of ours deprecated, obsolete or active again."""

from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import Action, ChangeAction, Namespace, Status
from namespaces.refusals import Refused
from namespaces.rights import require_ours, require_registrar
from namespaces.workflow.events import record_on_namespace, require_note
from registry.accounts.models import Account

from .versions import record_change

# How each new status is reported in the log of changes that mirrors follow.
STATUS_CHANGES = {
    Status.ACTIVE: ChangeAction.REACTIVATED,
    Status.DEPRECATED: ChangeAction.DEPRECATED,
    Status.OBSOLETE: ChangeAction.OBSOLETED,
}


def set_status(
    namespace: Namespace,
    by: Account,
    status: Status,
    reason: str,
    successor: Namespace | None = None,
) -> None:
    with registry_lock():
        namespace.refresh_from_db()
        require_registrar(by)
        require_ours(namespace)
        reason = require_note(reason, "Give the reason for the change of status.")
        if successor == namespace:
            raise Refused("A namespace cannot be its own successor.")
        # An active namespace has no reason and no successor. The event still records the reason.
        wanted = (status, "", None) if status == Status.ACTIVE else (status, reason, successor)
        if wanted == (namespace.status, namespace.status_reason, namespace.successor):
            return
        namespace.status, namespace.status_reason, namespace.successor = wanted
        namespace.updated = timezone.now().date()
        namespace.save()
        record_change(namespace, STATUS_CHANGES[status])
        record_on_namespace(namespace, Action.SET_STATUS, by, f"Now {status}: {reason}")
