from django.urls import include, path, re_path

from .addresses import ChangeAddress
from .single_sign_on import page

PROVIDER = "oidc/(?P<provider_id>sso)/login/"
VIEWS = "providers.openid_connect.views"

urlpatterns = [
    path("email/", ChangeAddress.as_view(), name="account_email"),
    path("", include("allauth.account.urls")),
    path("2fa/", include("allauth.mfa.urls")),
    re_path(f"^{PROVIDER}$", page(f"{VIEWS}.login"), name="openid_connect_login"),
    re_path(f"^{PROVIDER}callback/$", page(f"{VIEWS}.callback"), name="openid_connect_callback"),
    path("institution/", page("views.connections"), name="socialaccount_connections"),
    path("institution/signup/", page("views.signup"), name="socialaccount_signup"),
]
