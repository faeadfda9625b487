"""Add and remove a request's co-authors, and replace a registrant whose account is closed.

The registrant is the request's `owner`. Each co-author has a row in `request.coauthors`.
"""

from django.db import transaction

from namespaces.locks import registry_lock
from namespaces.models import OfferedPost, Request
from namespaces.rights import drop_invitations, require_may_fill
from registry.accounts.models import Account


@transaction.atomic
def add_coauthor(request: Request, by: Account, account: Account) -> None:
    """Make someone a co-author, once they have accepted the invitation.

    `by` is unused here, but an invitation passes the same arguments for every kind of post.
    """
    if account.pk != request.owner_id:
        request.coauthors.update_or_create(account=account, defaults={"has_left": False})


def remove_coauthor(request: Request, by: Account, account: Account) -> None:
    """End a co-author's access to the draft. Anyone may remove themselves."""
    with registry_lock():
        if by != account:
            require_may_fill(OfferedPost.COAUTHOR, request, by)
        # The row is kept, because a former co-author still may not judge the request.
        request.coauthors.filter(account=account).update(has_left=True)
        drop_invitations(account, OfferedPost.COAUTHOR, request)


def hand_over(request: Request) -> None:
    """Replace a registrant whose account is closed by another author, if there is one.

    The old registrant is recorded as a co-author who has left.
    """
    if successor := next_author(request):
        request.coauthors.filter(account=successor).delete()
        request.coauthors.update_or_create(account=request.owner, defaults={"has_left": True})
        request.owner = successor
        request.save()


def next_author(request: Request) -> Account | None:
    """Return a maintainer or a co-author who could take over from the registrant, or None."""
    maintainers = list(request.revises.maintainers.all()) if request.revises else []
    for account in [*maintainers, *request.current_coauthors()]:
        if account.is_active and account != request.owner and request.is_written_by(account):
            return account
    return None
