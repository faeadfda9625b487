"""The account behind an HTTP request."""

from django.http import HttpRequest

from .models import Account


def account_of(request: HttpRequest) -> Account | None:
    return request.user if isinstance(request.user, Account) else None


def signed_in(request: HttpRequest) -> Account:
    """Return the account, in a view that demands one."""
    assert isinstance(request.user, Account)
    return request.user
