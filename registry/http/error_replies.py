"""Make error replies: an HTML page for people, or a JSON "problem document" for programs.

`error` chooses between the two. registry/urls.py installs the functions that call it, such as
`not_found`, as Django's error handlers.
"""

import sys
from http import HTTPStatus
from typing import Any

from django.core.exceptions import DisallowedHost, RequestDataTooBig
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from registry.database import outage
from urnkit.urn import limits

from .negotiation import is_browser
from .resolver_links import is_resolving

PROBLEM = "application/problem+json"
API_PATHS = ("/api/", "/v2/")
BUSY = "The registry is busy with other changes, and could not take yours. Try again in a moment."
NO_ROLE = "Your account does not have the role that this needs. A registrar can change its role."
NO_PAGE = "Nothing is at this URL. Check that it was typed or copied whole."
OUR_FAULT = (
    "The fault is ours, and it has been logged. Try again later. If you were making a change, "
    "first check whether it was made."
)
# The names of hidden fields and buttons. An error page that shows a person what they had typed
# leaves these out.
HIDDEN_FIELDS = ("action", "csrfmiddlewaretoken", "edition", "once", "replaces", "seen", "tab")
TITLES = {
    400: "This site cannot answer that",
    403: "You do not have access to this",
    404: "Page not found",
    413: "That is too large",
    429: "Please wait a moment",
    500: "Something went wrong",
    503: "The registry is unavailable",
}


def problem(status: int, detail: str, **extensions: Any) -> JsonResponse:
    """Return an RFC 9457 problem document."""
    title = HTTPStatus(status).phrase
    body = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    return JsonResponse(body | extensions, status=status, content_type=PROBLEM)


def error(request: HttpRequest, status: int, detail: str, title: str = "") -> HttpResponse:
    """Return a problem document or an HTML page, whichever suits the client."""
    # A link that resolves a URN, such as /urn:example:a, is used by both people and programs.
    is_for_a_program = request.path.startswith(API_PATHS) or (
        is_resolving(request) and not is_browser(request)
    )
    if is_for_a_program:
        return problem(status, detail)
    context: dict[str, Any] = {
        "title": title or TITLES.get(status, HTTPStatus(status).phrase),
        "status": status,
        "detail": detail,
    }
    # Showing who is signed in needs the database, and after a 5xx error that may be what failed.
    shows_account = status < 500 and hasattr(request, "user")
    view = request.resolver_match.func if request.resolver_match else None
    # The decorator `keeps_unsent_form` marks the views whose forms must not lose what was typed.
    protects_typed_text = hasattr(view, "keeps_unsent_form")
    if status in (403, 404) and shows_account and protects_typed_text:
        # The thing that the person was editing has been deleted, or they have lost access to it.
        # Show their text on the error page, so that they can copy it.
        context["typed"] = _typed(request)
    page = render_to_string("error.html", context, request if shows_account else None)
    return HttpResponse(page, status=status)


def _typed(request: HttpRequest) -> list[tuple[str, str]]:
    """Return what was typed in the form, unless another site may have sent it."""
    has_passed_csrf_check = getattr(request, "csrf_processing_done", False)
    if not has_passed_csrf_check:
        return []
    return [
        (key, str(text)) for key, text in request.POST.items() if text and key not in HIDDEN_FIELDS
    ]


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, RequestDataTooBig):
        most = limits.UPLOAD_BYTES // 2**20
        return error(request, 413, f"A form’s text is limited to {most} MB. Go back to shorten it.")
    if isinstance(exception, DisallowedHost):
        detail = (
            "This site does not answer to that host name. Check the URL. If you run the site, "
            "set URN_REGISTRY_URL to its public address."
        )
    else:
        detail = "What was sent could not be read. Check it, and send it again."
    return error(request, 400, detail)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error(request, 403, str(exception) or NO_ROLE)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    # A view raises Http404 with a sentence. If no route matches, Django raises it with a
    # dictionary.
    message = exception.args[0] if exception.args else None
    return error(request, 404, message if isinstance(message, str) else NO_PAGE)


def too_many_requests(request: HttpRequest, seconds: int = 60) -> HttpResponse:
    # allauth's rate limiter also refuses when it cannot write its counter. `prove_writable` then
    # raises the database's error, so that the client is told of an outage instead.
    outage.prove_writable()
    wait = f"{seconds // 60} minutes" if seconds >= 120 else f"{seconds} seconds"
    detail = f"That was tried too often in a short time. Wait {wait}, then try again."
    response = error(request, 429, detail)
    response["Retry-After"] = seconds
    return response


def busy(request: HttpRequest) -> HttpResponse:
    """Answer a request that has waited too long for its turn to write."""
    if request.path.startswith(API_PATHS):
        return _unavailable(request, BUSY)
    return _unavailable(request, f"{BUSY} Reloading this page sends it again.")


def server_error(request: HttpRequest) -> HttpResponse:
    if not isinstance(sys.exception(), outage.ERRORS):
        return error(request, 500, OUR_FAULT)
    if outage.is_busy(sys.exception()):
        return busy(request)
    outage.forget_last_write()  # An earlier successful write no longer shows that all is well.
    detail = "The database cannot be reached, or is out of space. Try again in a moment."
    if request.method == "POST":
        detail += " What you sent is not confirmed; reloading this page sends it again."
    return _unavailable(request, detail)


def _unavailable(request: HttpRequest, detail: str) -> HttpResponse:
    response = error(request, 503, detail)
    response["Retry-After"] = 5
    return response
