"""Record a standards body and the people who represent it.

Registrars do this, in admin. Each change is recorded as an Event.
"""

from collections.abc import Iterable

from namespaces.locks import registry_lock
from namespaces.models import Action, Event, OfferedPost, StandardsBody
from namespaces.rights import drop_invitations, require_registrar
from registry.accounts.models import Account

from .appointments import announce_post, tell_owner


def record_body(body: StandardsBody, by: Account, representatives: Iterable[Account]) -> None:
    """Save a standards body with these representatives, and tell those who join or leave."""
    with registry_lock():
        require_registrar(by)
        body.save()
        before = set(body.representatives.all())
        body.representatives.set(representatives)
        for account in before - set(body.representatives.all()):
            drop_invitations(account, OfferedPost.REPRESENTATIVE, body)
            news = f"{by} has ended your post as a representative of {body}"
            tell_owner(account, f"You no longer represent {body}", news)
        announce_post(set(body.representatives.all()) - before, by, f"a representative of {body}")
        names = ", ".join(map(str, body.representatives.all())) or "nobody"
        recognition = "recognised" if body.recognised else "not recognised"
        detail = f"{body} is {recognition}, and represented by {names}. {body.basis}".strip()
        Event.objects.create(actor=by, action=Action.RECORD_BODY, detail=detail)


def add_representative(body: StandardsBody, by: Account, account: Account) -> None:
    """Make someone a representative, once they have accepted."""
    record_body(body, by, [*body.representatives.all(), account])
