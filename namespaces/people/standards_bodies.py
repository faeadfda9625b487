"""Record the bodies that may take the fast track (§6.3)."""

from collections.abc import Iterable

from namespaces.locks import registry_lock
from namespaces.models import Action, Body, Event
from namespaces.workflow.permissions import require_registrar
from registry.accounts.models import Account

from .appointments import announce_post


def record_body(body: Body, by: Account, representatives: Iterable[Account]) -> None:
    with registry_lock():
        require_registrar(by)
        body.save()
        before = set(body.representatives.all())
        body.representatives.set(representatives)
        announce_post(set(body.representatives.all()) - before, by, f"a representative of {body}")
        names = ", ".join(map(str, body.representatives.all())) or "nobody"
        standing = "recognised" if body.recognised else "not recognised"
        detail = f"{body} is {standing}, and represented by {names}. {body.basis}".strip()
        Event.objects.create(actor=by, action=Action.RECORD_BODY, detail=detail)


def add_representative(body: Body, by: Account, account: Account) -> None:
    """Make someone a representative, once they have accepted."""
    record_body(body, by, [*body.representatives.all(), account])
