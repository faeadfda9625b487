"""Give a view the Account behind its request, and guard the views that need a second factor."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import redirect

from .models import Account


def account_of(request: HttpRequest) -> Account | None:
    return request.user if isinstance(request.user, Account) else None


def signed_in(request: HttpRequest) -> Account:
    """Return the account. Call this only in a view that requires signing in."""
    assert isinstance(request.user, Account)
    return request.user


def demands_second_factor(view: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a view so that anyone who lacks a required second factor must first set one up.

    A site can require an authenticator app of its experts and registrars. `role_is_suspended` is
    true for those who have not met that requirement.
    """

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if getattr(request.user, "role_is_suspended", False):
            warning = "Experts and registrars must set up an authenticator app first."
            messages.warning(request, warning)
            return redirect("mfa_activate_totp")
        return view(request, *args, **kwargs)

    return wrapper
