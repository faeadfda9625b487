"""Clients that would hold a server up if they could: waiting, stalled and paused ones."""

import socket
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

from .programs import PREFIX, Minting, session_with

NAME = f"{PREFIX}first"
READS = {f"/uri-res/N2L?{NAME}": 303, f"/{NAME}": 303} | dict.fromkeys(
    ["/healthz", "/", f"/names/{NAME}", f"/branches/{PREFIX}", "/requests/", "/check/"], 200
)
# The download is larger than all the buffers between the server and a client.
FILL = f"""
    record("{NAME}", urls=["https://example.org/first"])
    urls = [f"https://example.org/{{n}}/" + "x" * 1_900 for n in range(10)]
    make_branch("urn:example:large:")
    write_names([{{"urn": f"urn:example:large:{{n}}", "urls": urls}} for n in range(900)], OPERATOR)
"""
HOLD = """
    from namespaces.locks import names_lock, registry_lock
    with registry_lock(), names_lock("example"):
        print("held", flush=True), input()
"""


def stalled_upload(instance):
    connection = socket.create_connection(("127.0.0.1", instance.port), timeout=20)
    connection.sendall(
        b"POST /check/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n"
        b"Content-Type: application/x-www-form-urlencoded\r\n\r\nurn=urn:example:a"
    )
    return connection


def paused_download(instance):
    connection = socket.create_connection(("127.0.0.1", instance.port), timeout=20)
    connection.sendall(
        b"GET /api/v1/names/?under=urn:example:large: HTTP/1.1\r\nHost: localhost\r\n"
        b"Accept: text/csv\r\n\r\n"
    )
    assert connection.recv(12) == b"HTTP/1.1 200"
    return connection


class Crowd:
    def __init__(self, instance):
        self.instance, self.token = instance, Minting(instance).token
        instance.script(FILL)

    def read(self, path, **options):
        with session_with(self.token) as session:
            del session.headers["Authorization"]
            return session.get(
                self.instance.url + path, allow_redirects=False, timeout=60, **options
            )

    def mint(self, branch=PREFIX):
        with session_with(self.token) as session:
            return session.post(
                f"{self.instance.url}/api/v1/names/mint/",
                json={"branch": branch, "names": [{}]},
                headers={"Idempotency-Key": uuid.uuid4().hex},
                timeout=90,
            )

    @contextmanager
    def behind_a_held_lock(self, writers):
        """Yield the writers' replies, as futures. The lock is held until the block ends."""
        holder = self.instance.spawn_script(HOLD)
        assert holder.stdout.readline() == "held\n"
        with ThreadPoolExecutor(writers) as clients, ExitStack() as stack:
            stack.callback(holder.communicate, "\n")
            for open_one in [paused_download] * 2 + [stalled_upload] * 4:
                stack.enter_context(open_one(self.instance))
            yield [clients.submit(self.mint) for _ in range(writers)]
