"""Sign in through an OpenID Connect provider, where the settings name one.

A person is known by the provider's issuer and subject, and by nothing else. The other claims only
fill in a new account's address and name, and are not stored.
"""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from allauth.account.signals import user_logged_in
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from django.contrib import messages
from django.dispatch import receiver
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.module_loading import import_string

from registry.http.throttle import throttle

from . import fresh_sign_in
from .models import Account
from .provider_failures import failure


def page(path: str) -> Callable[..., HttpResponse]:
    """Return a view that calls the view with this dotted path, if the site has a provider.

    With no provider it answers 404, and the real view is never imported.
    """

    def view(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        if not settings.OIDC:
            raise Http404("This site has no identity provider.")
        if request.method == "POST":
            throttle(request, "login")
        response: HttpResponse
        try:
            response = import_string(path)(request, **kwargs)
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            if "provider_id" not in kwargs:  # This view does not call the provider.
                raise
            # allauth trusts the provider to be there, and to answer in the right shape.
            response = failure(request, error)
        return response

    return view


@receiver(user_logged_in)
def _note_auth_time(request: HttpRequest, sociallogin: Any = None, **signal: Any) -> None:
    if sociallogin:
        request.session[fresh_sign_in.SESSION_KEY] = sociallogin.state.get("auth_time")


def _display_name(claims: dict[str, Any]) -> str:
    """Return the person's name at the provider, or "" if it cannot be their public name here."""
    parts = (claims.get(key) or "" for key in ("first_name", "last_name"))
    name = str(claims.get("name") or " ".join(parts)).strip()
    signup_form = import_string(settings.ACCOUNT_SIGNUP_FORM_CLASS)
    is_valid = signup_form({"display_name": name}).is_valid()
    may_be_an_address = "@" in name
    return name if is_valid and not may_be_an_address else ""


class ProviderAdapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    def get_requests_session(self) -> Any:
        from .provider_session import ProviderSession  # It is large, and most sites never need it.

        return ProviderSession()

    def populate_user(self, request: HttpRequest, sociallogin: Any, data: dict[str, Any]) -> Any:
        """Replace the provider's claims by a hash of who the person is, and prefill an account."""
        token = sociallogin.account.extra_data["id_token"]
        if sociallogin.account.uid != token["sub"]:  # OpenID Connect Core §5.3.2
            raise ValueError("The user's details and the ID token are about different people.")
        # Another provider, set later, could give the same subject to someone else.
        identity = json.dumps([token["iss"], token["sub"]]).encode()
        sociallogin.account.uid = hashlib.sha256(identity).hexdigest()
        sociallogin.account.extra_data = {"provider": settings.OIDC["settings"]["server_url"]}
        sociallogin.state["auth_time"] = token.get("auth_time")
        account = super().populate_user(request, sociallogin, data)
        if not account.email:
            sociallogin.email_addresses = []
        account.display_name = _display_name(data)
        return account

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """Stop a first sign-in whose verified address already has an account here.

        An account is never linked by its address alone. Its owner is told how to link it.
        """
        if sociallogin.state.get("data") == fresh_sign_in.CONFIRMING:
            raise ImmediateHttpResponse(fresh_sign_in.finish_confirming(request, sociallogin))
        if sociallogin.is_existing or sociallogin.state.get("process") == "connect":
            return
        for address in sociallogin.email_addresses:
            Account.objects.release(address.email)
            if address.verified and Account.objects.filter(email__iexact=address.email).exists():
                messages.warning(
                    request,
                    f"{address.email} already has an account here. Sign in to it with a password, "
                    "which “Forgot your password?” can give you. Then link it to "
                    f"{settings.OIDC['name']} under Account.",
                )
                raise ImmediateHttpResponse(redirect("account_login"))

    def get_signup_form_initial_data(self, sociallogin: Any) -> dict[str, Any]:
        name = {"display_name": sociallogin.user.display_name}
        return dict(super().get_signup_form_initial_data(sociallogin)) | name

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, exception: Any = None, **details: Any
    ) -> None:
        raise ImmediateHttpResponse(failure(request, exception))
