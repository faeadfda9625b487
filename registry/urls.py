from django.contrib import admin
from django.urls import include, path

from . import errors, health
from .accounts import views as accounts

urlpatterns = [
    path("api/v1/", include("namespaces.api.urls")),
    path("", include("namespaces.web.urls")),
    path("", include("namespaces.web.iana", namespace="iana")),
    path("healthz", health.healthz, name="healthz"),
    path("accounts/profile/", accounts.profile, name="profile"),
    path("accounts/first-registrar/<token>/", accounts.first_registrar, name="first-registrar"),
    path("accounts/", include("allauth.urls")),
    path("admin/", admin.site.urls),
]

handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler429 = errors.too_many_requests
handler500 = errors.server_error
