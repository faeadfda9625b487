from django.contrib import admin
from django.urls import include, path

from . import errors, health
from .accounts import views as accounts

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
]

handler400 = errors.bad_request
handler403 = errors.forbidden
handler404 = errors.not_found
handler429 = errors.too_many_requests
handler500 = errors.server_error
