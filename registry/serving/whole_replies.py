"""Call a WSGI application and collect all of its reply."""

from typing import Any
from wsgiref.types import WSGIApplication, WSGIEnvironment


def whole_reply(
    application: WSGIApplication, environ: WSGIEnvironment
) -> tuple[str, list[tuple[str, str]], bytes]:
    """Return the status, the headers and the body."""
    started: list[Any] = []
    response: Any = application(environ, lambda *head: started.extend(head))  # type: ignore[arg-type]
    try:
        body = b"".join(response)
    finally:
        if hasattr(response, "close"):
            response.close()
    return started[0], started[1], body
