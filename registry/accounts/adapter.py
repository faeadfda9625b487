"""The adapters through which allauth lets this site change how signing in works.

Each method overrides one of allauth's hooks. The settings name the two classes as ACCOUNT_ADAPTER
and MFA_ADAPTER.
"""

from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse

from registry.http.client_address import client_address
from registry.http.error_replies import too_many_requests

from .fresh_sign_in import can_confirm_at_provider, has_just_signed_in
from .models import Account
from .wording import ERRORS, SECOND_FACTOR_ERRORS


class SecondFactorAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    error_messages = DefaultMFAAdapter.error_messages | SECOND_FACTOR_ERRORS


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | ERRORS

    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        """Answer too many failed logins with a 429, where allauth would show a form error."""
        try:
            super().pre_authenticate(request, **credentials)
        except ValidationError:
            raise ImmediateHttpResponse(too_many_requests(request, seconds=300)) from None

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """Count failed logins by the e-mail address alone.

        allauth's key includes the Host header, which a client could vary to get more tries.
        """
        return str(credentials.get("email", credentials.get("username", ""))).lower()

    def add_message(self, request: HttpRequest, *args: Any, **options: Any) -> None:
        """After too many wrong tries at a mailed code, tell the person how to get a new code.

        allauth's own message only tells them to wait.
        """
        # allauth uses its message about failed logins for wrong codes too.
        if options.get("message") == self.error_messages["too_many_login_attempts"]:
            if request.path == reverse("account_confirm_reauthentication_code"):
                step = "Press “Send me a code”"
            elif request.user.is_authenticated:
                step = "Change your address again"
            else:
                step = "Sign in"
            options["message"] = f"The code was wrong too often. {step} to get a new one."
        super().add_message(request, *args, **options)

    def get_client_ip(self, request: HttpRequest) -> str:
        return client_address(request)

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        account = request.user
        assert isinstance(account, Account)
        if not account.display_name:
            return reverse("profile")
        return reverse("admin:index" if account.is_expert else "my-requests")

    def is_reauthentication_required(self, *, app: str, **options: Any) -> bool:
        """For an account with no password, accept a recent sign-in at the identity provider."""
        if not self.request.user.has_usable_password() and has_just_signed_in(self.request):
            return False
        return bool(super().is_reauthentication_required(app=app, **options))

    def get_reauthentication_methods(self, user: Any) -> list[dict[str, str]]:
        methods: list[dict[str, str]] = super().get_reauthentication_methods(user)
        if user.is_authenticated and can_confirm_at_provider(user):
            at_provider = {
                "id": "provider",
                "description": f"Sign in again with {settings.OIDC['name']}",
                "url": reverse("openid_connect_confirm", args=["sso"]),
            }
            methods.insert(0, at_provider)
        return methods

    def get_reset_password_from_key_url(self, key: str) -> str:
        """Build the link from PUBLIC_URL, if that is set.

        allauth uses the Host header, so whoever asks for the mail could choose where it leads.
        """
        link: str = super().get_reset_password_from_key_url(key)
        return settings.PUBLIC_URL + urlsplit(link).path if settings.PUBLIC_URL else link

    def render_mail(self, prefix: str, email: str, context: Any, headers: Any = None) -> Any:
        site = {"name": settings.SITE_NAME, "domain": settings.SITE_URL}
        return super().render_mail(prefix, email, context | {"current_site": site}, headers)
