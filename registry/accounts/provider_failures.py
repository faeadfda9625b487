"""Say why a sign-in through the identity provider failed, and whether trying again can help."""

import logging

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

logger = logging.getLogger(__name__)

# The error codes of RFC 6749 §4.1.2.1 and §5.2.
MISCONFIGURATION_CODES = (
    "invalid_client",
    "invalid_request",
    "invalid_scope",
    "unauthorized_client",
    "unsupported_grant_type",
    "unsupported_response_type",
)
TEMPORARY_CODES = ("server_error", "temporarily_unavailable")

NO_ANSWER = "This site could not get an answer that it can use from {name}. Try again later."
REFUSED = "The sign-in at {name} was cancelled or refused."
EXPIRED = "The sign-in at {name} took too long, or its page was used twice. Try again."
SET_UP_WRONGLY = (
    "This site was refused by {name} ({code}), so trying again will not help. "
    "Tell whoever runs this site that its settings there need mending."
)


class TokenRefused(OSError):
    """The provider has refused to issue a token. `code` is its error code."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.code = code


def report_failure(request: HttpRequest, error: Exception | None) -> HttpResponse:
    """Redirect to the page where the sign-in began, with a message that says why it failed.

    The provider gives its error code either when it refuses a token, or in the query of the URL to
    which it sends the browser back.
    """
    code = error.code if isinstance(error, TokenRefused) else request.GET.get("error")
    has_no_usable_answer = error and not code
    if code in MISCONFIGURATION_CODES:
        cause = SET_UP_WRONGLY
        logger.error(
            "The identity provider refused this site with %s. Check URN_REGISTRY_OIDC_CLIENT_ID, "
            "URN_REGISTRY_OIDC_SECRET and URN_REGISTRY_OIDC_AUTH_METHOD against the client there.",
            code,
        )
    elif code in TEMPORARY_CODES or has_no_usable_answer:
        cause = NO_ANSWER
        logger.warning("Signing in through the identity provider failed: %r", error or code)
    elif code and code != "invalid_grant":
        cause = REFUSED
    else:
        # "invalid_grant" means that the provider finds the sign-in too old, or already used. With
        # no code at all, it is allauth that no longer knows of the sign-in.
        cause = EXPIRED
    cause = cause.format(name=settings.OIDC["name"], code=code)
    messages.error(request, f"{cause} Nothing was changed.")
    # Someone who is already signed in was trying to link their account to the provider.
    is_linking = request.user.is_authenticated
    return redirect("socialaccount_connections" if is_linking else "account_login")
