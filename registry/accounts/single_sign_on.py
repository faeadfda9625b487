"""Sign in through an OpenID Connect provider, if the settings name one.

The provider sends "claims", which are facts about the person. Two of them identify the person: the
issuer (which provider this is) and the subject (the person's ID there). The other claims are used
only to fill in a new account's e-mail address and name, and are not stored.

allauth does the signing in. `provider_view` wraps each of its views, and `ProviderAdapter` holds
the hooks that it calls on the way.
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
from .provider_failures import report_failure


def provider_view(path: str) -> Callable[..., HttpResponse]:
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
            # allauth lets these errors through if the provider is down or its reply is malformed.
            # In a view that never calls the provider, they are faults of our own. Only the views
            # that do call it have its ID in their URL.
            calls_provider = "provider_id" in kwargs
            if not calls_provider:
                raise
            response = report_failure(request, error)
        return response

    return view


class ProviderAdapter(DefaultSocialAccountAdapter):  # type: ignore[misc]
    """The hooks that allauth calls during a sign-in. `sociallogin` is its record of the sign-in."""

    def get_requests_session(self) -> Any:
        # Imported here, since it loads `requests`, which is large and which most sites never need.
        from .provider_session import ProviderSession

        return ProviderSession()

    def populate_user(self, request: HttpRequest, sociallogin: Any, data: dict[str, Any]) -> Any:
        """Return an unsaved account, filled in from the claims in `data`.

        allauth would store the subject and all the claims. Have it store only a hash of the issuer
        and the subject, with the provider's URL.
        """
        # `sociallogin.account` is allauth's link to the provider, and not this site's Account.
        token = sociallogin.account.extra_data["id_token"]
        if sociallogin.account.uid != token["sub"]:  # OpenID Connect Core §5.3.2
            raise ValueError("The user's details and the ID token are about different people.")
        # The issuer is included because the operator may change to another provider, which could
        # give the same subject to someone else.
        identity = json.dumps([token["iss"], token["sub"]]).encode()
        sociallogin.account.uid = hashlib.sha256(identity).hexdigest()
        sociallogin.account.extra_data = {"provider": settings.OIDC["settings"]["server_url"]}
        sociallogin.state["auth_time"] = token.get("auth_time")  # for `fresh_sign_in`
        account = super().populate_user(request, sociallogin, data)
        if not account.email:
            sociallogin.email_addresses = []
        account.display_name = _display_name(data)
        return account

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """Step in after the provider has answered, and before allauth signs the person in."""
        # Someone who is already signed in here may have gone to the provider only to confirm who
        # they are, before a sensitive change to their account.
        if sociallogin.state.get("data") == fresh_sign_in.CONFIRMING:
            raise ImmediateHttpResponse(fresh_sign_in.finish_confirming(request, sociallogin))
        is_linking = sociallogin.state.get("process") == "connect"
        if not (sociallogin.is_existing or is_linking):
            self._refuse_taken_address(request, sociallogin)

    def _refuse_taken_address(self, request: HttpRequest, sociallogin: Any) -> None:
        """Stop a first sign-in whose verified address already has an account here.

        An account is never linked by its address alone. Its owner is told how to link it.
        """
        for address in sociallogin.email_addresses:
            # Someone who signed up with this address and never verified it loses it.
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
        raise ImmediateHttpResponse(report_failure(request, exception))


def _display_name(claims: dict[str, Any]) -> str:
    """Return the person's name at the provider, or "" if it cannot be their public name here."""
    parts = (claims.get(key) or "" for key in ("first_name", "last_name"))
    name = str(claims.get("name") or " ".join(parts)).strip()
    signup_form = import_string(settings.ACCOUNT_SIGNUP_FORM_CLASS)
    is_valid = signup_form({"display_name": name}).is_valid()
    may_be_an_address = "@" in name
    return name if is_valid and not may_be_an_address else ""


@receiver(user_logged_in)
def _note_auth_time(request: HttpRequest, sociallogin: Any = None, **signal: Any) -> None:
    """Remember when the provider last checked who the person is.

    `fresh_sign_in` allows a sensitive change to the account only if that was a moment ago.
    """
    if sociallogin:
        request.session[fresh_sign_in.SESSION_KEY] = sociallogin.state.get("auth_time")
