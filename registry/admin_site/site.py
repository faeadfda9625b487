"""The admin site, which leaves signing in, signing out and passwords to allauth.

Django's own sign-in page would bypass allauth's rate limits and its second factor.
"""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme

from registry.accounts.current_user import demands_second_factor


class PeopleSearch(AutocompleteJsonView):
    """The autocomplete for accounts. It shows e-mail addresses, as two people can share a name."""

    def serialize_result(self, obj: Any, to_field_name: str) -> dict[str, str]:
        return {"id": str(getattr(obj, to_field_name)), "text": f"{obj} ({obj.email})"}


class AdminSite(admin.AdminSite):
    site_header = site_title = settings.SITE_NAME
    index_title = "Review and administration"
    enable_nav_sidebar = False

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        """Send anyone who lacks a required authenticator app to set one up first."""
        return demands_second_factor(super().admin_view(view, cacheable))

    def autocomplete_view(self, request: HttpRequest) -> Any:
        return PeopleSearch.as_view(admin_site=self)(request)

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """Send a stranger to allauth's sign-in page, and an expert or registrar on into admin."""
        from allauth.account.decorators import secure_admin_login

        view = demands_second_factor(secure_admin_login(_redirect_to_next))
        response: HttpResponse = view(request)
        return response

    def logout(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account_logout")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account_change_password")


def _redirect_to_next(request: HttpRequest) -> HttpResponse:
    wanted = request.GET.get("next", "")
    is_local = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if is_local else reverse("admin:index"))
