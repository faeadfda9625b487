from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest

from registry.errors import too_many_requests


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    def pre_authenticate(self, request: HttpRequest, **credentials: Any) -> None:
        """allauth shows too many failed logins as a form error; clients should get a 429."""
        try:
            super().pre_authenticate(request, **credentials)
        except ValidationError:
            raise ImmediateHttpResponse(too_many_requests(request, seconds=300)) from None

    def render_mail(self, prefix: str, email: str, context: Any, headers: Any = None) -> Any:
        site = {"name": settings.SITE_NAME, "domain": settings.SITE_URL}
        return super().render_mail(prefix, email, context | {"current_site": site}, headers)
