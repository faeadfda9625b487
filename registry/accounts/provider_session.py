"""The HTTP session with which allauth calls the identity provider.

It has a short time-out, and keeps the provider's reason when a request for a token is refused.
"""

from typing import Any
from urllib.parse import urlsplit
from urllib.request import proxy_bypass_environment  # type: ignore[attr-defined]

import requests
from django.conf import settings

from .provider_failures import TokenRefused

TIMEOUT_SECONDS = 5


class ProviderSession(requests.Session):
    """A session that takes its proxies and trusted certificates from Django's settings.

    `requests` would look for them in environment variables, but the server's workers delete those
    variables. The settings read them earlier, when the site starts.
    """

    def __init__(self) -> None:
        super().__init__()
        self.trust_env = False
        # True stands for the certificates that come with `requests`.
        self.verify = settings.OIDC["certificates"] or True

    def request(self, method: Any, url: Any, **options: Any) -> Any:  # type: ignore[override]
        proxies = settings.OIDC["proxies"]
        if not proxy_bypass_environment(urlsplit(url).netloc, proxies):
            options["proxies"] = proxies
        response = super().request(method, url, **options | {"timeout": TIMEOUT_SECONDS})
        # The only POST is the request for a token. allauth would raise the same error for every
        # refusal, so raise our own, which keeps the provider's error code.
        if method == "POST" and response.status_code == 401:
            raise TokenRefused("invalid_client")
        if method == "POST" and response.status_code == 400:
            raise TokenRefused(str(response.json()["error"]))
        return response
