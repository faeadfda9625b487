"""Let someone with no password confirm a sensitive change by signing in at their provider again.

allauth asks for the password before such a change, and an account made through single sign-on has
none. Merely coming back from the identity provider proves little, since the provider may have
remembered the browser. So the request sends `max_age`, and the ID token's `auth_time` must show a
recent sign-in (OpenID Connect Core §3.1.2.1). If it does not, a code by mail is offered.

The view `confirm` sends the person to the provider, and `finish_confirming` checks the answer.
"""

import time
from typing import Any

from allauth.account import app_settings
from allauth.account.utils import get_next_redirect_url
from allauth.socialaccount.adapter import get_adapter
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

SESSION_KEY = "provider_auth_time"  # The session keeps the latest `auth_time` under this key.
# This marks a sign-in that `confirm` started. When the provider answers, `single_sign_on` sees the
# mark and calls `finish_confirming`.
CONFIRMING = "confirming"
CODE_BY_MAIL_PAGE = "account_request_reauthentication_code"
# The provider must ask the person to sign in again if their last sign-in is older than this.
# allauth accepts a sign-in for REAUTHENTICATION_TIMEOUT, which is five minutes. So at least four
# minutes are left in which to make the change.
MAX_AGE_SECONDS = 60
CLOCK_SKEW_SECONDS = 60


@login_required
def confirm(request: HttpRequest, provider_id: str) -> HttpResponse:
    """Show a button for signing in at the provider again. On a POST, redirect to the provider."""
    next_url = get_next_redirect_url(request) or reverse("profile")
    if not can_confirm_at_provider(request.user):
        return redirect(reverse(CODE_BY_MAIL_PAGE, query={"next": next_url}))
    if request.method != "POST":
        return render(request, "socialaccount/confirm.html", {"next": next_url})
    provider = get_adapter().get_provider(request, provider_id)
    # allauth calls the purpose of a visit to the provider a "process". With the process "redirect",
    # the person only comes back, and is not signed in to this site anew.
    response: HttpResponse = provider.redirect(
        request, "redirect", next_url, data=CONFIRMING, auth_params={"max_age": MAX_AGE_SECONDS}
    )
    return response


def finish_confirming(request: HttpRequest, sociallogin: Any) -> HttpResponse:
    """Check that the same person has just signed in at the provider, and send them back.

    If the check fails, offer a code by mail instead. `sociallogin` is allauth's SocialLogin.
    """
    name = settings.OIDC["name"]
    next_url = sociallogin.state["next"]
    auth_time = sociallogin.state["auth_time"]  # `single_sign_on` copied it from the ID token.
    if not sociallogin.is_existing or sociallogin.user != request.user:
        problem = f"You signed in at {name} as someone else."
    elif not is_recent(auth_time):
        problem = f"The answer from {name} does not show that you have just signed in there."
    else:
        request.session[SESSION_KEY] = auth_time
        messages.success(request, "That confirms who you are. Now make your change.")
        return redirect(next_url)
    messages.error(request, f"{problem} Nothing was changed. Confirm with a code instead.")
    return redirect(reverse(CODE_BY_MAIL_PAGE, query={"next": next_url}))


def can_confirm_at_provider(account: Any) -> bool:
    if not settings.OIDC or account.has_usable_password():
        return False
    provider = settings.OIDC["settings"]["server_url"]
    return bool(account.socialaccount_set.filter(extra_data__provider=provider).exists())


def has_just_signed_in(request: HttpRequest) -> bool:
    return is_recent(request.session.get(SESSION_KEY))


def is_recent(auth_time: Any) -> bool:
    if not isinstance(auth_time, int | float):
        return False
    age = time.time() - auth_time
    return bool(-CLOCK_SKEW_SECONDS < age < app_settings.REAUTHENTICATION_TIMEOUT)
