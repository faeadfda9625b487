"""A real day's rhythm: a burst of requests, silence past every idle time-out, another burst."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import requests

from registry.environment import IDLE_CONNECTION_SECONDS
from registry.serving.bodies import STALLED_SECONDS
from registry.serving.dispatching import DOWNLOADS_AT_ONCE
from registry.serving.messages import PAUSED_SECONDS

from .crowds import NAME, Crowd, paused_download, stalled_upload
from .installations import installation, needs_postgresql
from .people import Person
from .programs import PREFIX

SILENT_SECONDS = max(IDLE_CONNECTION_SECONDS, PAUSED_SECONDS, STALLED_SECONDS) + 5


def at_once(times, status, send, *arguments, **options):
    with ThreadPoolExecutor(32) as clients:
        replies = [clients.submit(send, *arguments, **options) for _ in range(times)]
    assert {reply.result().status_code for reply in replies} == {status}, arguments


class Visitors(Crowd):
    """Every kind of client of one server."""

    def __init__(self, instance):
        super().__init__(instance)
        self.owner = Person(instance.start().url, "owner")
        (self.worker,) = instance.workers()

    def ask(self, path, method="GET", **options):
        url = self.instance.url + path
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, url, allow_redirects=False, timeout=60, **options)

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
        at_once(200, 200, ask, f"/api/v1/urns/check/?urn={NAME}")
        at_once(200, 303, ask, f"/uri-res/N2L?{NAME}")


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
            # These take every place, and must have lost it by the next burst.
            for _ in range(DOWNLOADS_AT_ONCE):
                stack.enter_context(paused_download(site.instance))
        uploads = [stack.enter_context(stalled_upload(site.instance)) for site in sites]
        time.sleep(SILENT_SECONDS)
        for site, upload in zip(sites, uploads, strict=True):
            assert upload.recv(12) == b"HTTP/1.1 408"
            assert site.instance.workers() == [site.worker]
            site.burst()
