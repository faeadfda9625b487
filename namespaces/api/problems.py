"""Every API error as an RFC 9457 problem document."""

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
        return _refusal(error)
    response = views.exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, UnsupportedMediaType):
        return problem(415, "Send JSON, with the header Content-Type: application/json.")
    if not isinstance(error, ValidationError):
        reply = problem(response.status_code, str(response.data["detail"]))
        if challenge := response.get("WWW-Authenticate"):
            reply["WWW-Authenticate"] = challenge
        return reply
    errors = [{"field": field, "message": text} for field, text in _flatten(response.data)]
    detail = " ".join(": ".join(filter(None, error.values())) for error in errors)
    return problem(400, detail, errors=errors)


def status_of(refusal: Refused) -> int:
    if isinstance(refusal, RowsRefused):
        codes = {each.code for each in refusal.problems}
        return 403 if codes & FORBIDDEN else 409 if codes <= CONFLICTS else 400
    statuses = {Busy: 503, SiteHeld: 503, NotAllowed: 403, Conflict: 409}
    return next((status for kind, status in statuses.items() if isinstance(refusal, kind)), 400)


def _refusal(refusal: Refused) -> HttpResponse:
    status = status_of(refusal)
    if not isinstance(refusal, RowsRefused):
        reply = problem(status, str(refusal))
        if isinstance(refusal, Busy):
            reply["Retry-After"] = 5
        elif isinstance(refusal, SiteHeld):
            reply["Retry-After"] = 3600  # It takes a person to end it.
        return reply
    rows = [
        {"row": each.row, "code": each.code, "message": each.message} for each in refusal.problems
    ]
    return problem(status, str(refusal), rows=rows)


def _flatten(data: Any, field: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(data, dict):
        for key, value in data.items():
            # The errors of a list are by the numbers of its items.
            yield from _flatten(value, field or ("" if key == "non_field_errors" else key))
    elif isinstance(data, list):
        for item in data:
            yield from _flatten(item, field)
    else:
        yield field, str(data)
