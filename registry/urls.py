"""The site's top-level routes and its error pages. Most pages are in namespaces/web/urls.py."""

from django.contrib import admin
from django.urls import include, path, re_path

from namespaces.admin.takedown import redact
from namespaces.api.dnb import routes as dnb
from namespaces.api.oai import provider
from namespaces.web.people import accounts

from .http import error_replies
from .serving import health

urlpatterns = [
    path("api/v1/", include("namespaces.api.urls")),
    # The API of the German National Library's (DNB's) URN service, which repository software calls.
    # It routes the rest of the path itself, and `(?s:.*)` matches even a line break.
    re_path(r"^v2/(?P<rest>(?s:.*))$", dnb.answer, name="dnb"),
    # OAI-PMH, the protocol by which others harvest this site's names.
    re_path(r"^oai/?$", provider.answer, name="oai"),
    path("", include("namespaces.web.urls")),
    path("", include("namespaces.web.public.iana_addresses")),
    path("healthz", health.healthz, name="healthz"),
    path("accounts/profile/", accounts.profile, name="profile"),
    path("accounts/first-registrar/<token>/", accounts.first_registrar, name="first-registrar"),
    path("accounts/", include("registry.accounts.urls")),
    path(
        "admin/namespaces/takendown/redact/",
        admin.site.admin_view(redact),
        name="redact-passage",
    ),
    path("admin/", admin.site.urls),
]

# Django finds its error pages by these names, and allauth finds handler429.
handler400 = error_replies.bad_request
handler403 = error_replies.forbidden
handler404 = error_replies.not_found
handler429 = error_replies.too_many_requests
handler500 = error_replies.server_error
