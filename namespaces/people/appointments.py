"""Make people experts, and tell those who are given a post."""

from collections.abc import Iterable

from registry.accounts.models import Account, Role
from registry.outbox.compose import write_to


def add_expert(subject: None, by: Account, account: Account) -> None:
    """Make someone an expert, once they have accepted. A registrar stays a registrar."""
    if not account.is_expert:
        account.role = Role.EXPERT
        account.save(update_fields=["role"])
        announce_role(account, by)


def announce_role(account: Account, by: Account) -> None:
    announce_post([account], by, f"a {account.get_role_display().lower()}")


def announce_post(people: Iterable[Account], by: Account, post: str) -> None:
    """Tell people of a post that they now hold. `post` follows the words "has made you"."""
    for account in people:
        context = {"account": account, "by": by, "post": post}
        write_to([account], f"You are now {post}", "mail/appointed.txt", context)
