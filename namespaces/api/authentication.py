"""Bearer tokens, which only the routes that write names ask for."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotAuthenticated
from rest_framework.request import Request

from namespaces.people.tokens import writer_with
from namespaces.refusals import Refused
from namespaces.rights import Writer


class BearerToken(BaseAuthentication):
    """Sets `request.auth` to the Writer that the token acts for."""

    def authenticate(self, request: Request) -> tuple[Any, Writer] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() != "bearer":
            return None
        try:
            writer = writer_with(secret.strip())
        except Refused as refusal:
            raise AuthenticationFailed(str(refusal)) from None
        return writer.account, writer

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerTokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class, name = BearerToken, "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def reader_of(request: Request) -> Writer | None:
    return request.auth if isinstance(request.auth, Writer) else None


def writer_of(request: Request) -> Writer:
    if writer := reader_of(request):
        return writer
    raise NotAuthenticated(
        "Writing takes the header “Authorization: Bearer TOKEN”. Make a token on your account’s "
        "page."
    )
