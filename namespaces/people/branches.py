"""Open a branch or hand one over, given the e-mail addresses of its maintainers.

Nobody is made a maintainer without agreeing. The person who acts, and anyone who maintains the
branch already, count as having agreed. Every other address is sent an invitation.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import transaction

from namespaces.models import Branch, OfferedPost
from namespaces.names.branches.maintainers import replace_maintainers
from namespaces.names.branches.opening import open_branches
from namespaces.rights import Actor
from registry.accounts.models import Account

from .invitations import invite

# The page's form and the API accept at most this many e-mail addresses at once.
MOST_ADDRESSES = 10


@transaction.atomic
def delegate(
    prefixes: Sequence[str], by: Account, emails: list[str], **settings: Any
) -> tuple[list[Branch], list[str]]:
    """Open a branch at each prefix, for the people with these e-mail addresses.

    Return the new branches and the addresses that were invited. `settings` are fields of Branch.
    """
    agreed, to_invite = _split_by_consent(emails, [by])
    opened = [branch for branch, _ in open_branches(prefixes, Actor(by), agreed, **settings)]
    _invite(opened, by, to_invite)
    return opened, to_invite


@transaction.atomic
def hand_over(
    branch: Branch, by: Account, emails: list[str], reason: str, *, nested: bool = False
) -> list[str]:
    """Replace a branch's maintainers by the people with these e-mail addresses.

    Return the addresses that were invited. With `nested`, the people who lose this branch also lose
    the branches within it.
    """
    agreed, to_invite = _split_by_consent(emails, [by, *branch.maintainers.all()])
    replace_maintainers(branch, Actor(by), agreed, reason, nested=nested)
    _invite(Branch.objects.filter(pk=branch.pk), by, to_invite)
    return to_invite


def _split_by_consent(emails: list[str], willing: list[Account]) -> tuple[list[Account], list[str]]:
    """Return the `willing` accounts that `emails` lists, and then the rest of `emails`."""
    by_email = {account.email.lower(): account for account in willing}
    agreed = [by_email[email] for email in emails if email in by_email]
    to_invite = [email for email in emails if email not in by_email]
    return agreed, to_invite


def _invite(branches: Iterable[Branch], by: Account, emails: list[str]) -> None:
    for branch in branches:
        for email in emails:
            invite(OfferedPost.BRANCH_MAINTAINER, branch, by, email)
