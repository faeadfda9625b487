"""Enforce URN_REGISTRY_REQUIRE_TOTP, under which experts and registrars need an authenticator app.

The middleware looks at each of their requests. An account that has no app yet loses the rights of
its role for that request. If the account has an app, but no code has been entered in this
session since the app was set up, the session is signed out.
"""

from typing import Any

from allauth.account.authentication import get_authentication_records
from allauth.mfa.base.internal.flows import post_authentication
from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added, authenticator_removed
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse

from registry.http.response_headers import Handler

from .current_user import account_of
from .sessions import end_sessions


def second_factor(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        may_be_signed_in = settings.SESSION_COOKIE_NAME in request.COOKIES
        if settings.REQUIRE_TOTP and may_be_signed_in:
            _enforce(request)
        return get_response(request)

    return middleware


def _enforce(request: HttpRequest) -> None:
    account = account_of(request)
    if account is None or not account.is_expert:
        return
    authenticator = authenticator_of(account)
    if authenticator is None:
        account.role_is_suspended = True
        return
    times_of_codes = [
        record["at"]
        for record in get_authentication_records(request, account)
        if record["method"] == "mfa"
    ]
    last_code_entered = max(times_of_codes, default=0)
    app_set_up = authenticator.created_at.timestamp()
    if last_code_entered < app_set_up:
        # Suspending the role would not be enough. Someone who knows only the password could then
        # use this session to replace the app with their own.
        logout(request)
        messages.info(request, "Your account has a new authenticator app. Sign in again with it.")


def authenticator_of(account: Any) -> Any:
    """Return allauth's record of the account's authenticator app, or None if it has no app."""
    return Authenticator.objects.filter(user=account, type=Authenticator.Type.TOTP).first()


@receiver(authenticator_added)
def _count_as_passed(request: HttpRequest, authenticator: Any, **signal: Any) -> None:
    """Record that the session in which an app is set up has passed the second factor.

    The person had to enter a code from the app to set it up. Without this record, the middleware
    would sign them out at their next request.
    """
    if authenticator.type == Authenticator.Type.TOTP:
        post_authentication(request, authenticator)


@receiver(authenticator_removed)
def _end_other_sessions(request: HttpRequest, user: Any, authenticator: Any, **signal: Any) -> None:
    """Sign the account out of its other browsers when its app is removed.

    The person may have lost the device that had the app, and that device may still be signed in.
    """
    if authenticator.type == Authenticator.Type.TOTP:
        end_sessions(user, apart_from=request.session.session_key)
