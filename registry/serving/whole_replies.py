"""Call a WSGI application and collect all of its reply, unless that is a download."""

from typing import Any
from wsgiref.types import WSGIApplication, WSGIEnvironment

from django.http import StreamingHttpResponse


def whole_reply(
    application: WSGIApplication, environ: WSGIEnvironment
) -> tuple[str, list[tuple[str, str]], bytes | StreamingHttpResponse]:
    """Return the status, the headers and the body. The caller passes a download on as it is."""
    started: list[Any] = []
    response: Any = application(environ, lambda *head: started.extend(head))  # type: ignore[arg-type]
    if type(response) is StreamingHttpResponse:  # A static file is of a subclass, and is small.
        return started[0], started[1], response
    try:
        body = b"".join(response)
    finally:
        if hasattr(response, "close"):
            response.close()
    return started[0], started[1], body
