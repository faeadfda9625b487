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
    prefixes: Sequence[str], by: Account, addresses: list[str], **settings: Any
) -> tuple[list[Branch], list[str]]:
    """Open a branch at each prefix, for the people with these addresses.

    Return the new branches and the addresses that were invited. `settings` are fields of Branch.
    """
    accepted, invited = _split_by_consent(addresses, [by])
    opened = [branch for branch, _ in open_branches(prefixes, Actor(by), accepted, **settings)]
    _invite(opened, by, invited)
    return opened, invited


@transaction.atomic
def hand_over(
    branch: Branch, by: Account, addresses: list[str], reason: str, *, nested: bool = False
) -> list[str]:
    """Replace a branch's maintainers by the people with these addresses.

    Return the addresses that were invited. With `nested`, the people who lose this branch also lose
    the branches within it.
    """
    accepted, invited = _split_by_consent(addresses, [by, *branch.maintainers.all()])
    replace_maintainers(branch, Actor(by), accepted, reason, nested=nested)
    _invite(Branch.objects.filter(pk=branch.pk), by, invited)
    return invited


def _split_by_consent(
    addresses: list[str], willing: list[Account]
) -> tuple[list[Account], list[str]]:
    """Return the `willing` accounts whose address is listed, and then all the other addresses."""
    by_address = {account.email.lower(): account for account in willing}
    accepted = [by_address[address] for address in addresses if address in by_address]
    to_invite = [address for address in addresses if address not in by_address]
    return accepted, to_invite


def _invite(branches: Iterable[Branch], by: Account, addresses: list[str]) -> None:
    for branch in branches:
        for address in addresses:
            invite(OfferedPost.BRANCH_MAINTAINER, branch, by, address)
