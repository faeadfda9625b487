"""Send a request through one of the server's layers, with no socket."""

import asyncio
from urllib.parse import unquote

from django.db import connections

from registry.serving.dispatching import Dispatcher
from registry.serving.messages import RawRequest


class CountingDjango:
    """Django behind its pools, counting what gets through."""

    def __init__(self):
        self.dispatcher, self.renders = Dispatcher(), 0

    async def __call__(self, request):
        self.renders += 1
        return await self.dispatcher(request)


async def no_body():
    return {"type": "http.request", "body": b"", "more_body": False}


def request_for(target, method="GET", receive=no_body, **headers):
    path, _, query = target.partition("?")
    pairs = [
        (name.replace("_", "-").encode(), each.encode())
        for name, value in ({"host": "localhost"} | headers).items()
        for each in (value if isinstance(value, list) else [value])
    ]
    scope = {
        "type": "http",
        "method": method,
        "path": unquote(path),
        "raw_path": path.encode(),
        "query_string": query.encode(),
        "headers": pairs,
        "client": ("127.0.0.1", "1"),
    }
    return RawRequest(scope, dict(pairs), receive)


def ask(layer, target, **options):
    """Return the status, the headers and the body."""
    own = connections["default"]

    async def answer():
        connections["default"] = own  # In an event loop, Django would open another.
        return await layer(request_for(target, **options))

    reply = asyncio.run(answer())
    headers = {name.decode(): value.decode() for name, value in reply.headers}
    return reply.status, headers, reply.body
