"""A real day's rhythm: a burst of requests, silence past every idle time-out, another burst."""

import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import requests

from registry.environment import IDLE_CONNECTION_SECONDS
from registry.serving.read_cache import LONGEST_SECONDS
from registry.serving.server import IDLE_THREAD_SECONDS, THREADS

from .installations import installation, needs_postgresql
from .people import Person
from .programs import PREFIX, Minting

SILENT_SECONDS = max(IDLE_CONNECTION_SECONDS, IDLE_THREAD_SECONDS, LONGEST_SECONDS) + 3
NAME = "urn:example:drill:first"


def at_once(times, status, send, *arguments, **options):
    with ThreadPoolExecutor(2 * THREADS) as clients:
        replies = [clients.submit(send, *arguments, **options) for _ in range(times)]
    assert {reply.result().status_code for reply in replies} == {status}, arguments


class Visitors:
    """Every kind of client of one server."""

    def __init__(self, instance):
        self.instance = instance
        self.token = Minting(instance).token
        instance.script(f"record('{NAME}', urls=['https://example.org/first'])")
        self.owner = Person(instance.start().url, "owner")
        (self.worker,) = instance.workers()

    def ask(self, path, method="GET", **options):
        url = self.instance.url + path
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, url, allow_redirects=False, timeout=60, **options)

    def mint(self):
        headers = {"Authorization": f"Bearer {self.token}", "Idempotency-Key": uuid.uuid4().hex}
        body = {"branch": PREFIX, "names": [{}]}
        return self.ask("/api/v1/names/mint/", "POST", json=body, headers=headers)

    def burst(self):
        ask, csv = self.ask, {"Accept": "text/csv"}
        self.owner.submit(kind="informal")
        at_once(8, 200, self.mint)
        at_once(4, 200, ask, "/api/v1/urns/check/", "POST", json={"urns": [NAME]})
        at_once(2, 200, ask, f"/api/v1/names/?under={PREFIX}", headers=csv)
        at_once(8, 200, self.owner.open, "/requests/mine/")
        for path in ("/api/v1/nids/", "/static/css/base.css", "/healthz"):
            at_once(12, 200, ask, path)
        at_once(12, 303, ask, f"/{NAME}")
        # These come last, since only they leave each thread with a connection.
        at_once(200, 200, ask, f"/api/v1/urns/check/?urn={NAME}")
        at_once(200, 303, ask, f"/uri-res/N2L?{NAME}")

    def threads(self):
        return len(list(Path(f"/proc/{self.worker}/task").iterdir()))


@needs_postgresql
def test_a_worker_lives_through_a_burst_and_a_silence(tmp_path):
    with ExitStack() as stack:
        # Both databases share the one silence.
        sites = [
            Visitors(stack.enter_context(installation(database, tmp_path))[0])
            for database in ("sqlite", "postgresql")
        ]
        for site in sites:
            site.burst()
        busy = [site.threads() for site in sites]
        time.sleep(SILENT_SECONDS)
        for site, threads in zip(sites, busy, strict=True):
            assert site.instance.workers() == [site.worker]
            assert site.threads() < threads, "no idle thread was ended, so nothing was tried"
            site.burst()
