"""Change who writes a request with its registrant."""

from django.db import transaction

from namespaces.locks import registry_lock
from namespaces.models import Action, Request
from namespaces.refusals import NotAllowed
from registry.accounts.models import Account

from .moves import is_party, require


def require_may_invite(request: Request, by: Account) -> None:
    require(by, Action.SUBMIT, request)
    if not is_party(by, request):
        raise NotAllowed("Only the registrant can invite or remove co-authors.")


@transaction.atomic
def add_coauthor(request: Request, by: Account, account: Account) -> None:
    """Make someone a co-author, once they have accepted."""
    if account.pk != request.owner_id:
        request.coauthors.update_or_create(account=account, defaults={"has_left": False})


def remove_coauthor(request: Request, by: Account, account: Account) -> None:
    """End a co-author's access to the draft. Anyone may remove themselves."""
    with registry_lock():
        if by != account:
            require_may_invite(request, by)
        request.coauthors.filter(account=account).update(has_left=True)


def next_author(request: Request) -> Account | None:
    """Return who could carry the request on without its registrant."""
    maintainers = list(request.revises.maintainers.all()) if request.revises else []
    others = (each for each in [*maintainers, *request.current_coauthors()] if each.is_active)
    return next(
        (each for each in others if each != request.owner and request.is_written_by(each)), None
    )
