"""Manage accounts: create one, change its role or name, lock it, or remove its second factor.

Most of this is done by registrars, in admin. A change is recorded as an Event, and the person whom
it concerns is told by mail.
"""

from collections.abc import Iterable

from allauth.mfa.models import Authenticator
from django.db import transaction

from namespaces.locks import registry_lock
from namespaces.models import OPEN_STATES, Action, Event, OfferedPost, Stance, State
from namespaces.refusals import NotAllowed
from namespaces.rights import drop_invitations, require_registrar
from registry.accounts.models import Account, Role
from registry.accounts.sessions import end_sessions
from registry.outbox.compose import write_to, write_to_addresses


@transaction.atomic
def create_account(email: str, password: str | None, name: str, role: str) -> Account:
    """Create an account on the operator's authority.

    If the account is for an expert or a registrar, that is recorded as an Event.
    """
    account = Account.objects.create_user(email, password, name, role)
    if role != Role.REGISTRANT:
        _record(account, None, f"It was created for a {Role(role).label.lower()}.")
    return account


def add_expert(subject: None, by: Account, account: Account) -> None:
    """Make someone an expert, once they have accepted the invitation. A registrar keeps that role.

    `subject` is unused. Every function in `invitations.APPOINTMENTS` takes the same arguments.
    """
    if account.role == Role.REGISTRANT:
        account.role = Role.EXPERT
        account.save(update_fields=["role"])
        announce_role(account, by, Role.REGISTRANT)


def change_role(account: Account, by: Account, role: str) -> None:
    """Give someone another role, and delete any invitations that the new role may not send.

    Someone who stops being an expert also loses their approvals of requests that are undecided.
    """
    with registry_lock():
        require_registrar(by)
        if account == by:  # This ensures that at least one registrar always remains.
            raise NotAllowed("Only another registrar can change your role.")
        before = Account.objects.get(pk=account.pk).role
        has_changed = Account.objects.filter(pk=account.pk).exclude(role=role).update(role=role)
        if has_changed:
            account.role = role
            drop_invitations(account, OfferedPost.EXPERT)
            if role == Role.REGISTRANT:  # This is the ordinary role, which cannot review.
                approvals = account.positions.filter(stance=Stance.APPROVE)
                # A rejected request counts as undecided, because an appeal can reopen it.
                undecided = (*OPEN_STATES, State.REJECTED)
                approvals.filter(round__request__state__in=undecided).delete()
            announce_role(account, by, before)


def set_locked(account: Account, by: Account, is_locked: bool) -> None:
    """Lock or unlock an account. One that is closed, or in that state already, is left alone."""
    with registry_lock():
        require_registrar(by)
        if account == by:
            raise NotAllowed("Only another registrar can lock your account.")
        is_active = not is_locked
        stored = Account.objects.filter(pk=account.pk, closed=None)
        has_changed = stored.exclude(is_active=is_active).update(is_active=is_active)
        if not has_changed:
            return
        account.is_active = is_active
        if is_locked:  # Otherwise an intruder's session would work again once it is unlocked.
            end_sessions(account)
        state = "locked" if is_locked else "unlocked"
        _record(account, by, f"It was {state}.")
        tell_owner(account, f"Your account is {state}", f"{by} has {state} your account")


def rename_account(account: Account, by: Account, name: str) -> None:
    """Change the name under which someone appears in public."""
    with registry_lock():
        require_registrar(by)
        stored = Account.objects.get(pk=account.pk)
        if stored.display_name == name:
            return
        account.display_name = name
        account.save(update_fields=["display_name"])
        # An event is never deleted, and either name may be abusive, so the event quotes neither.
        _record(account, by, "Its display name was changed.")
        if account != by and not stored.closed:
            news = f"{by} has changed your public name from “{stored}” to “{account}”"
            tell_owner(account, "Your display name is changed", news)


def remove_second_factor(account: Account, by: Account) -> bool:
    """Remove an account's two-factor authentication, and return whether it had any.

    The owner is also signed out everywhere, because their device may have been lost.
    """
    with registry_lock():
        require_registrar(by)
        deleted, _ = Authenticator.objects.filter(user=account).delete()
        if not deleted:
            return False
        end_sessions(account)
        _record(account, by, "Its second factor was removed.")
        news = f"{by} has removed your second factor, and signed you out on every device"
        tell_owner(account, "Your second factor is removed", news)
        return True


def announce_role(account: Account, by: Account, before: str) -> None:
    """Record that an account's role has changed from `before`, and tell its owner."""
    old = f"a {Role(before).label.lower()}"
    new = f"a {Role(account.role).label.lower()}"
    _record(account, by, f"It was that of {old}, and is now that of {new}.")
    # The roles are listed from the lowest to the highest.
    is_promotion = Role.values.index(account.role) > Role.values.index(before)
    if is_promotion:
        announce_post([account], by, new)
    else:
        news = f"{by} has ended your role as {old}. You are now {new}"
        tell_owner(account, f"Your role as {old} has ended", news)


def _record(account: Account, by: Account | None, detail: str) -> None:
    Event.objects.create(actor=by, action=Action.CHANGE_ACCOUNT, subject=account, detail=detail)


def tell_owner(account: Account, subject: str, news: str) -> None:
    """Mail an account's owner. `write_to` would skip a locked account, so this uses the address."""
    write_to_addresses([account.email], subject, "mail/account.txt", {"news": news})


def announce_post(people: Iterable[Account], by: Account, post: str) -> None:
    """Tell people of a post that they now hold. `post` follows the words "has made you"."""
    for account in people:
        context = {"account": account, "by": by, "post": post}
        write_to([account], f"You are now {post}", "mail/appointed.txt", context)
