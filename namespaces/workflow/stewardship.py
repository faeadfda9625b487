"""Life after registration: maintainers and status. Also the bodies that may take the fast track."""

from collections.abc import Iterable

from django.utils import timezone

from namespaces.models import Action, Body, ChangeAction, Event, Namespace, Status
from namespaces.refusals import NotAllowed, Refused
from registry.accounts.models import Account

from .events import require_note
from .mail import announce_to_maintainers
from .versions import record_change, registry_lock

STATUS_CHANGES = {
    Status.ACTIVE: ChangeAction.REACTIVATED,
    Status.DEPRECATED: ChangeAction.DEPRECATED,
    Status.OBSOLETE: ChangeAction.OBSOLETED,
}


def add_maintainer(namespace: Namespace, by: Account, account: Account) -> None:
    with registry_lock():
        _require_steward(namespace, by)
        if not namespace.is_maintained_by(account.pk):
            namespace.maintainers.add(account)
            record_on_namespace(namespace, Action.ADD_MAINTAINER, by, subject=account)


def remove_maintainer(namespace: Namespace, by: Account, account: Account) -> None:
    with registry_lock():
        _require_steward(namespace, by)
        if not namespace.is_maintained_by(account.pk):
            return
        if not namespace.maintainers.filter(is_active=True).exclude(pk=account.pk).exists():
            raise Refused("The last maintainer cannot be removed. Add another one first.")
        namespace.maintainers.remove(account)
        record_on_namespace(namespace, Action.REMOVE_MAINTAINER, by, subject=account)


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
        require_local(namespace)
        reason = require_note(reason, "Give the reason for the change of status.")
        if successor == namespace:
            raise Refused("A namespace cannot be its own successor.")
        wanted = (status, "", None) if status == Status.ACTIVE else (status, reason, successor)
        if wanted == (namespace.status, namespace.status_reason, namespace.successor):
            return
        namespace.status, namespace.status_reason, namespace.successor = wanted
        namespace.updated = timezone.now().date()
        namespace.save()
        record_change(namespace, STATUS_CHANGES[status])
        record_on_namespace(namespace, Action.SET_STATUS, by, f"Now {status}: {reason}")


def record_body(body: Body, by: Account, representatives: Iterable[Account]) -> None:
    with registry_lock():
        require_registrar(by)
        body.save()
        body.representatives.set(representatives)
        names = ", ".join(map(str, body.representatives.all())) or "nobody"
        standing = "recognised" if body.recognised else "not recognised"
        detail = f"{body} is {standing}, and represented by {names}. {body.basis}".strip()
        Event.objects.create(actor=by, action=Action.RECORD_BODY, detail=detail)


def record_on_namespace(
    namespace: Namespace,
    action: Action,
    by: Account,
    detail: str = "",
    subject: Account | None = None,
) -> None:
    event = namespace.events.create(actor=by, action=action, detail=detail, subject=subject)
    announce_to_maintainers(namespace, event)


def require_registrar(account: Account) -> None:
    if not account.is_registrar:
        raise NotAllowed("Only a registrar can do that.")


def require_local(namespace: Namespace) -> None:
    if not namespace.is_local:
        raise NotAllowed(f"“{namespace}” is IANA’s, and only an import changes it.")


def _require_steward(namespace: Namespace, by: Account) -> None:
    """A registrar can step in when the maintainers have gone."""
    require_local(namespace)
    if not (by.is_registrar or namespace.is_maintained_by(by.pk)):
        raise NotAllowed(f"Only a maintainer of “{namespace}” can change its maintainers.")
