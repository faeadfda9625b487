"""Every API error as an RFC 9457 problem document."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse
from rest_framework import views
from rest_framework.exceptions import UnsupportedMediaType, ValidationError

from registry.http.error_replies import problem


def exception_handler(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    response = views.exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, UnsupportedMediaType):
        return problem(415, "Send JSON, with the header Content-Type: application/json.")
    if not isinstance(error, ValidationError):
        return problem(response.status_code, str(response.data["detail"]))
    errors = [{"field": field, "message": text} for field, text in _flatten(response.data)]
    detail = " ".join(": ".join(filter(None, error.values())) for error in errors)
    return problem(400, detail, errors=errors)


def _flatten(data: Any, field: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(data, dict):
        for key, value in data.items():
            yield from _flatten(value, "" if key == "non_field_errors" else key)
    elif isinstance(data, list):
        for item in data:
            yield from _flatten(item, field)
    else:
        yield field, str(data)
