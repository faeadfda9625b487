"""Authenticate an API request by its header `Authorization: Bearer TOKEN`.

Public data needs no token. A view that accepts one lists BearerToken in its authentication classes,
and then calls `required_actor`, or `actor_of` if the token is optional.
"""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated
from rest_framework.request import Request

from namespaces.people.tokens import actor_with
from namespaces.refusals import Refused
from namespaces.rights import VISITOR, Actor


class BearerToken(BaseAuthentication):
    """Sets `request.auth` to the Actor that the token acts for."""

    def authenticate(self, request: Request) -> tuple[Any, Actor] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() != "bearer":
            return None
        try:
            actor = actor_with(secret.strip())
        except Refused as refusal:
            raise AuthenticationFailed(str(refusal)) from None
        return actor.account, actor

    def authenticate_header(self, request: Request) -> str:
        """Return the challenge of RFC 6750 §3, which names an error only if a token was sent."""
        header = request.headers.get("Authorization", "").lower().lstrip()
        if header.startswith("bearer"):
            return 'Bearer realm="names", error="invalid_token"'
        return 'Bearer realm="names"'


class BearerTokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    """Describes BearerToken in the OpenAPI schema. Defining the class registers it."""

    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def actor_of(request: Request) -> Actor:
    """Return the token's Actor, or the anonymous VISITOR if no token was sent."""
    return request.auth if isinstance(request.auth, Actor) else VISITOR


def required_actor(request: Request) -> Actor:
    if isinstance(request.auth, Actor):
        return request.auth
    raise NotAuthenticated(
        "Writing takes the header “Authorization: Bearer TOKEN”. Make a token on your account’s "
        "page."
    )
