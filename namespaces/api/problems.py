"""Turn every error of the API into a problem document (RFC 9457).

The settings name `exception_handler` as Django REST framework's handler. Beside the standard keys,
a document has `errors` if fields of the request are invalid, and `rows` if some of the names in a
write are refused.
"""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse
from rest_framework import views
from rest_framework.exceptions import UnsupportedMediaType, ValidationError

from namespaces.names.writing.batches import CONFLICTS, FORBIDDEN
from namespaces.names.writing.problems import RowsRefused
from namespaces.refusals import Busy, Conflict, NotAllowed, Refused, SiteHeld
from registry.http.error_replies import problem


def exception_handler(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    if isinstance(error, Refused):
        return _reply_to_refusal(error)
    drf_reply = views.exception_handler(error, context)  # what DRF itself would send
    if drf_reply is None:  # The error is unexpected, so it is raised again and becomes a 500.
        return None
    if isinstance(error, UnsupportedMediaType):
        return problem(415, "Send JSON, with the header Content-Type: application/json.")
    if not isinstance(error, ValidationError):
        reply = problem(drf_reply.status_code, str(drf_reply.data["detail"]))
        if challenge := drf_reply.get("WWW-Authenticate"):
            reply["WWW-Authenticate"] = challenge
        return reply
    errors = [{"field": field, "message": text} for field, text in _flatten(drf_reply.data)]
    detail = " ".join(_with_field_name(**each) for each in errors)
    return problem(400, detail, errors=errors)


def _reply_to_refusal(refusal: Refused) -> HttpResponse:
    status = status_of(refusal)
    if not isinstance(refusal, RowsRefused):
        reply = problem(status, str(refusal))
        if isinstance(refusal, Busy):
            reply["Retry-After"] = 5
        elif isinstance(refusal, SiteHeld):
            reply["Retry-After"] = 3600  # A restored site is held until a registrar resumes it.
        return reply
    rows = [
        {"row": each.row, "code": each.code, "message": each.message} for each in refusal.problems
    ]
    return problem(status, str(refusal), rows=rows)


def status_of(refusal: Refused) -> int:
    """Return the HTTP status for a refusal."""
    if isinstance(refusal, RowsRefused):
        codes = {row_error.code for row_error in refusal.problems}
        # FORBIDDEN and CONFLICTS each list codes of errors. One forbidden row makes the status 403.
        # It is 409 only if every refused row conflicts with stored data.
        if not codes.isdisjoint(FORBIDDEN):
            return 403
        return 409 if codes.issubset(CONFLICTS) else 400
    if isinstance(refusal, Busy | SiteHeld):
        return 503
    if isinstance(refusal, NotAllowed):
        return 403
    if isinstance(refusal, Conflict):
        return 409
    return 400


def _flatten(data: Any, field: str = "") -> Iterator[tuple[str, str]]:
    """Yield each message in DRF's nested errors, with the top-level field that it is about.

    {"urls": {0: ["Too long."]}} gives ("urls", "Too long."). The messages under "non_field_errors"
    are about the whole body, and get the field "".
    """
    if isinstance(data, dict):
        for key, value in data.items():
            # Only the outermost key names a field. Those inside it number the items of a list.
            if field or key == "non_field_errors":
                yield from _flatten(value, field)
            else:
                yield from _flatten(value, key)
    elif isinstance(data, list):
        for item in data:
            yield from _flatten(item, field)
    else:
        yield field, str(data)


def _with_field_name(field: str, message: str) -> str:
    return f"{field}: {message}" if field else message
