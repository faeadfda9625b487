"""Programs that write names through the real server's API, and remember its answers."""

import csv
import io
import threading
import time
import uuid
from contextlib import contextmanager

import requests

PREFIX = "urn:example:drill:"


def session_with(token):
    session = requests.Session()
    session.trust_env = False
    session.headers["Authorization"] = f"Bearer {token}"
    return session


def exported(instance, prefix):
    """The title of each name under the prefix."""
    rows = csv.DictReader(io.StringIO(instance.run("export_names", prefix).stdout.lstrip("\ufeff")))
    return {row["urn"]: row["title"] for row in rows}


class Minting:
    """Threads that mint names through any fault. They repeat a call that got no answer."""

    def __init__(self, instance, pattern="{sequence}"):
        self.url = instance.url
        self.token = instance.script(f"""
            from namespaces.people.tokens import make_token
            owner = Account.objects.get(email="owner@example.org")
            if not Branch.objects.filter(prefix="{PREFIX}").exists():
                make_branch("{PREFIX}", owner, mint="{pattern}")
            print(make_token(owner), end="")
        """)
        self.acknowledged = []  # each URN with its title
        self.surprises = []

    @contextmanager
    def flowing(self):
        stop = threading.Event()
        threads = [threading.Thread(target=self._work, args=[stop]) for _ in range(2)]
        for thread in threads:
            thread.start()
        try:
            yield self
        finally:
            stop.set()
            for thread in threads:
                thread.join()
        assert self.surprises == []

    def _work(self, stop):
        session, title = session_with(self.token), uuid.uuid4().hex
        while not stop.is_set():
            time.sleep(0.1)
            try:
                reply = session.post(
                    f"{self.url}/api/v1/names/mint/",
                    json={"branch": PREFIX, "names": [{"title": title}]},
                    headers={"Idempotency-Key": title},
                    timeout=60,
                )
            except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                continue
            if reply.ok:
                self.acknowledged.append((reply.json()["results"][0]["urn"], title))
                title = uuid.uuid4().hex
            elif reply.status_code != 503:
                self.surprises.append(reply.text[:300])

    def check_against(self, instance):
        """No name is lost or given twice, and no repeated call has minted a second one."""
        stored = exported(instance, PREFIX)
        assert self.acknowledged
        assert set(self.acknowledged) <= stored.items()
        assert len(set(stored.values())) == len(stored)
