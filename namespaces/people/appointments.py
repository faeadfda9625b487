"""Make people experts or representatives of a standards body (§6.3), and tell them so."""

from collections.abc import Iterable

from namespaces.locks import registry_lock
from namespaces.models import OPEN_STATES, Action, Event, OfferedPost, Stance, StandardsBody, State
from namespaces.refusals import NotAllowed
from namespaces.rights import drop_invitations, require_registrar
from registry.accounts.models import Account, Role
from registry.outbox.compose import write_to


def add_expert(subject: None, by: Account, account: Account) -> None:
    """Make someone an expert, once they have accepted. A registrar stays a registrar."""
    if account.role == Role.REGISTRANT:
        account.role = Role.EXPERT
        account.save(update_fields=["role"])
        announce_role(account, by)


def change_role(account: Account, by: Account, role: str) -> None:
    """Give someone another role. One that ends takes its invitations and approvals with it."""
    with registry_lock():
        require_registrar(by)
        if account == by:  # So there is always a registrar.
            raise NotAllowed("Only another registrar can change your role.")
        if Account.objects.filter(pk=account.pk).exclude(role=role).update(role=role):
            account.role = role
            drop_invitations(account, OfferedPost.EXPERT)
            if role == Role.REGISTRANT:
                approvals = account.positions.filter(stance=Stance.APPROVE)
                undecided = (*OPEN_STATES, State.REJECTED)  # An appeal can reopen one.
                approvals.filter(round__request__state__in=undecided).delete()
            announce_role(account, by)


def announce_role(account: Account, by: Account) -> None:
    announce_post([account], by, f"a {account.get_role_display().lower()}")


def announce_post(people: Iterable[Account], by: Account, post: str) -> None:
    """Tell people of a post that they now hold. `post` follows the words "has made you"."""
    for account in people:
        context = {"account": account, "by": by, "post": post}
        write_to([account], f"You are now {post}", "mail/appointed.txt", context)


def record_body(body: StandardsBody, by: Account, representatives: Iterable[Account]) -> None:
    with registry_lock():
        require_registrar(by)
        body.save()
        before = set(body.representatives.all())
        body.representatives.set(representatives)
        for account in before - set(body.representatives.all()):
            drop_invitations(account, OfferedPost.REPRESENTATIVE, body)
        announce_post(set(body.representatives.all()) - before, by, f"a representative of {body}")
        names = ", ".join(map(str, body.representatives.all())) or "nobody"
        standing = "recognised" if body.recognised else "not recognised"
        detail = f"{body} is {standing}, and represented by {names}. {body.basis}".strip()
        Event.objects.create(actor=by, action=Action.RECORD_BODY, detail=detail)


def add_representative(body: StandardsBody, by: Account, account: Account) -> None:
    """Make someone a representative, once they have accepted."""
    record_body(body, by, [*body.representatives.all(), account])
