"""Where allauth's behaviour is changed for this site."""

import time
from typing import Any

from allauth.account import app_settings
from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.core.exceptions import ImmediateHttpResponse
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.urls import reverse

from registry.http.client_address import client_address
from registry.http.error_replies import too_many_requests

from .models import Account


def mailed_to(request: HttpRequest) -> list[str]:
    """Return the addresses to which allauth has written during this request."""
    return getattr(request, "mailed_to", [])


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        """Answer too many failed logins with a 429, where allauth would show a form error."""
        try:
            super().pre_authenticate(request, **credentials)
        except ValidationError:
            raise ImmediateHttpResponse(too_many_requests(request, seconds=300)) from None

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """Count by the account alone. allauth adds the host, which a client can spell many ways."""
        return str(credentials.get("email", credentials.get("username", ""))).lower()

    def get_client_ip(self, request: HttpRequest) -> str:
        return client_address(request.META)

    def confirm_email(self, request: HttpRequest, email_address: Any) -> Any:
        if email_address.email != email_address.user.email:
            Account.objects.release(email_address.email)
        return super().confirm_email(request, email_address)

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        account = request.user
        assert isinstance(account, Account)
        if not account.display_name:
            return reverse("profile")
        return reverse("admin:index" if account.is_expert else "my-requests")

    def is_reauthentication_required(self, *, app: str, **options: Any) -> bool:
        """Let a fresh sign-in at the identity provider stand for a password that nobody has."""
        account = self.request.user
        if not account.has_usable_password():
            since = time.time() - app_settings.REAUTHENTICATION_TIMEOUT
            records = get_authentication_records(self.request, account)
            if any(each["method"] == "socialaccount" and each["at"] > since for each in records):
                return False
        return bool(super().is_reauthentication_required(app=app, **options))

    def send_mail(self, template_prefix: str, email: str, context: Any) -> None:
        super().send_mail(template_prefix, email, context)
        self.request.mailed_to = [*mailed_to(self.request), email]

    def send_account_already_exists_mail(self, email: str) -> None:
        """Where two people may have signed up with one address, let its owner set the password."""
        from .one_time_links import set_password_link  # allauth's forms import this module.

        pending = Account.objects.unproven().filter(email__iexact=email, is_active=True).first()
        if pending is None:
            super().send_account_already_exists_mail(email)
        else:
            self.send_mail(
                "account/email/signed_up_twice", email, {"link": set_password_link(pending)}
            )

    def respond_email_verification_sent(self, request: HttpRequest, user: Any) -> Any:
        """Tell the next page whether a link went, since allauth skips one in silence."""
        request.session["verification_was_sent"] = bool(mailed_to(request))
        return super().respond_email_verification_sent(request, user)

    def render_mail(self, prefix: str, email: str, context: Any, headers: Any = None) -> Any:
        site = {"name": settings.SITE_NAME, "domain": settings.SITE_URL}
        return super().render_mail(prefix, email, context | {"current_site": site}, headers)
