"""Collect all of a WSGI application's reply, or give one without calling it."""

from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.core.handlers.wsgi import WSGIRequest
from django.http import FileResponse, StreamingHttpResponse

from registry.http.error_replies import error, problem
from registry.http.negotiation import is_browser

WholeReply = tuple[str, list[tuple[str, str]], bytes | StreamingHttpResponse]


def whole_reply(application: WSGIApplication, environ: WSGIEnvironment) -> WholeReply:
    """Return the status, the headers and the body. The caller passes a download on as it is."""
    started: list[Any] = []
    response: Any = application(environ, lambda *head: started.extend(head))  # type: ignore[arg-type]
    # A static file streams too, but it is small.
    if getattr(response, "streaming", False) and not isinstance(response, FileResponse):
        return started[0], started[1], response
    try:
        body = b"".join(response)
    finally:
        if hasattr(response, "close"):
            response.close()
    return started[0], started[1], body


def refuse(
    environ: WSGIEnvironment, start_response: StartResponse, status: int, detail: str
) -> list[bytes]:
    """Answer without the database: with a page for a browser, and a problem document otherwise."""
    request = WSGIRequest(environ)
    reply = error(request, status, detail) if is_browser(request) else problem(status, detail)
    reply["Connection"] = "close"
    if status == 503:
        reply["Retry-After"] = 5
    start_response(f"{status} {reply.reason_phrase}", list(reply.items()))
    return [reply.content]
