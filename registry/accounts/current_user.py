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
    """Return the account, in a view that demands one."""
    assert isinstance(request.user, Account)
    return request.user


def demands_second_factor(view: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a view so that someone whose role is suspended is first sent to set up the app."""

    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if getattr(request.user, "role_is_suspended", False):
            warning = "Experts and registrars must set up an authenticator app first."
            messages.warning(request, warning)
            return redirect("mfa_activate_totp")
        return view(request, *args, **kwargs)

    return wrapper
