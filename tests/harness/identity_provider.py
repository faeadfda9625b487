"""A real OpenID Connect provider on loopback."""

from contextlib import contextmanager

import requests
from oidc_provider_mock import run_server_in_thread


class Provider:
    def __init__(self, port):
        self.url = f"http://localhost:{port}"  # Another origin than the site's.
        self.http = requests.Session()
        self.http.trust_env = False
        self.settings = {
            "URN_REGISTRY_OIDC_URL": self.url,
            "URN_REGISTRY_OIDC_CLIENT_ID": "registry",
            "URN_REGISTRY_OIDC_SECRET": "a secret",
            "URN_REGISTRY_OIDC_NAME": "Example University",
        }

    def add_person(self, subject, **claims):
        self.http.put(f"{self.url}/users/{subject}", json=claims).raise_for_status()

    def add_client(self, auth_method):
        """Register a client whose secret and method are checked, and return its settings."""
        details = {
            "redirect_uris": ["http://testserver/accounts/oidc/sso/login/callback/"],
            "token_endpoint_auth_method": auth_method,
        }
        client = self.http.post(f"{self.url}/oauth2/clients", json=details).json()
        return {
            "URN_REGISTRY_OIDC_CLIENT_ID": client["client_id"],
            "URN_REGISTRY_OIDC_SECRET": client["client_secret"],
        }

    def answer(self, address, **form):
        """Fill in its sign-in page, and return where it sends the browser."""
        return self.http.post(address, data=form, allow_redirects=False).headers["Location"]


@contextmanager
def running_provider(monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    with run_server_in_thread() as server:
        yield Provider(server.server_port)
