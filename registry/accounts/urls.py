"""The routes under /accounts/: allauth's own, and those for single sign-on.

The latter always exist, and answer 404 on a site that has no identity provider.
"""

from django.urls import include, path, re_path

from .addresses import ChangeAddress
from .single_sign_on import provider_view

PROVIDER = "^oidc/(?P<provider_id>sso)"

# `provider_view` returns a view that checks for a provider, and then calls the view that is named.
login = provider_view("allauth.socialaccount.providers.openid_connect.views.login")
callback = provider_view("registry.accounts.provider_client.callback")
confirm = provider_view("registry.accounts.fresh_sign_in.confirm")
connections = provider_view("allauth.socialaccount.views.connections")
signup = provider_view("allauth.socialaccount.views.signup")

urlpatterns = [
    path("email/", ChangeAddress.as_view(), name="account_email"),
    path("", include("allauth.account.urls")),
    path("2fa/", include("allauth.mfa.urls")),
    re_path(f"{PROVIDER}/login/$", login, name="openid_connect_login"),
    re_path(f"{PROVIDER}/login/callback/$", callback, name="openid_connect_callback"),
    re_path(f"{PROVIDER}/confirm/$", confirm, name="openid_connect_confirm"),
    path("institution/", connections, name="socialaccount_connections"),
    path("institution/signup/", signup, name="socialaccount_signup"),
]
