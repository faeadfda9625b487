"""A web server on loopback that answers as a test tells it to, and notes what it was asked."""

import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any, NamedTuple
from urllib.parse import parse_qsl


class Asked(NamedTuple):
    path: str
    query: dict
    headers: Any
    time: float


class Answer(NamedTuple):
    body: Any = b""  # text, bytes, or pieces of bytes
    status: int | None = 200  # With None, only the body is sent.
    headers: dict = {}
    is_gzip: bool = False


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path, _, query = self.path.partition("?")
        asked = Asked(path, dict(parse_qsl(query)), self.headers, time.monotonic())
        self.server.asked.append(asked)
        body, status, headers, is_gzip = self.server.answer(asked)
        body = body.encode() if isinstance(body, str) else body
        with suppress(OSError):  # The client may hang up.
            if status:
                self.send_response(status)
                own = {"Content-Length": len(body)} if isinstance(body, bytes) else {}
                own |= {"Content-Encoding": "gzip"} if is_gzip else {}
                for header in (own | headers).items():
                    self.send_header(*header)
                self.end_headers()
            for piece in [body] if isinstance(body, bytes) else body:
                self.wfile.write(piece)

    def log_message(self, *arguments):
        pass


class WebServer(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 128

    def __init__(self, answer, host="127.0.0.1", port=0, tls=None):
        assert host.startswith("127.")
        super().__init__((host, port), Handler)
        self.answer, self.asked, self.port = answer, [], self.server_address[1]
        self.url = f"http://{host}:{self.port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()
