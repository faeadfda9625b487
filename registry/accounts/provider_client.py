"""Send this site's client ID and secret to the identity provider in the way that it expects.

After a person has signed in there, `callback` exchanges the provider's code for a token. The site's
credentials go with that request, either in HTTP Basic or in the body.
"""

from typing import Any
from urllib.parse import quote

from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.http import HttpRequest


class ProviderClient(OpenIDConnectOAuth2Adapter):  # type: ignore[misc]
    @property
    def basic_auth(self) -> bool:
        """Whether to send the credentials in HTTP Basic, rather than in the body.

        The operator can choose. Otherwise the site uses Basic, which is the default of OpenID
        Connect Core §9, unless the provider says that it accepts the body and not Basic.
        """
        chosen = settings.OIDC["auth_method"]
        if chosen:
            return bool(chosen == "client_secret_basic")
        offered = self.openid_config.get("token_endpoint_auth_methods_supported") or []
        return "client_secret_basic" in offered or "client_secret_post" not in offered

    def get_client(self, request: HttpRequest, app: Any) -> Any:
        client = super().get_client(request, app)
        if client.basic_auth:
            # RFC 6749 §2.3.1 wants the ID and the secret percent-encoded. allauth does not do that.
            client.consumer_key = quote(client.consumer_key, safe="")
            client.consumer_secret = quote(client.consumer_secret, safe="")
        return client


def callback(request: HttpRequest, provider_id: str) -> Any:
    """Finish a sign-in. The provider sends the person's browser back to this view."""
    return OAuth2CallbackView.adapter_view(ProviderClient(request, provider_id))(request)
