"""Registrants and experts who use the real server's forms over HTTP, and remember its answers."""

import itertools
import re
import threading
import time
from contextlib import contextmanager, suppress

import lxml.html
import requests

from tests.factories import PASSWORD, TEXTS
from tests.pages import form_data

ACCOUNTS = 'make_account("owner"); make_account("rival"); make_account("expert", "expert")'

# Run inside an instance. Whatever was cut short, each action is there whole or not at all.
AUDIT = """
    numbers = sorted(int(each.nid[4:]) for each in Namespace.objects.filter(kind="informal"))
    assert numbers == list(range(1, len(numbers) + 1)), numbers
    sequences = [0, *(each.sequence for each in Change.objects.all())]
    for earlier, later in zip(sequences, sequences[1:]):
        assert later == earlier + 1 or later > earlier + 10**6  # A restore makes it jump.
    done = Request.objects.filter(state="registered")
    local = Namespace.objects.filter(origin="local")
    assert sorted(each.nid for each in done) == sorted(each.nid for each in local)
    assert Revision.objects.count() == Event.objects.filter(action="register").count() == len(done)
    for namespace in local:
        assert namespace.current.round.request.nid == namespace.nid
        assert namespace.maintainers.count() == namespace.changes.count() == 1
    assert Round.objects.count() == Event.objects.filter(action="submit").count()
    assert Round.objects.count() == Request.objects.public().count()
    assert Position.objects.count() == Event.objects.filter(action="approve").count()
"""


class Person:
    def __init__(self, url, name):
        self.url = url
        self.session = requests.Session()
        self.session.trust_env = False
        self.press(
            self.open("/accounts/login/"), "Sign in", login=f"{name}@example.org", password=PASSWORD
        )

    def open(self, path):
        reply = self.session.get(self.url + path, timeout=60)
        reply.raise_for_status()
        return reply

    def press(self, page, label, **typed):
        """The reply itself: a redirect is the server's acknowledgement."""
        action, data = form_data(lxml.html.fromstring(page.text), label, **typed)
        address = self.url + action if action else page.url
        return self.session.post(address, data, allow_redirects=False, timeout=60)

    def submit(self, **fields):
        reply = self.press(self.open("/requests/new/"), "Submit for review", **TEXTS | fields)
        if "Submit anyway" in reply.text:  # A rival may have just asked for the NID.
            reply = self.press(reply, "Submit anyway")
        return int(re.fullmatch(r"/requests/(\d+)/", acknowledged(reply))[1])

    def review(self, number):
        return self.open(f"/admin/namespaces/request/{number}/change/")

    def approve(self, number):
        acknowledged(self.press(self.review(number), "Approve"))

    def about_to_register(self, number):
        page = self.press(self.review(number), "Register", note="Settled.")
        page.raise_for_status()
        return page


def acknowledged(reply):
    reply.raise_for_status()
    assert reply.status_code == 302, reply.text
    return reply.headers["Location"]


class Traffic:
    """Threads that take informal requests from the form to registration, through any fault."""

    def __init__(self, url):
        self.people = [(Person(url, "owner"), Person(url, "expert")) for _ in range(3)]
        self.stage = {}  # request number: the last step that the server acknowledged
        self.surprises = []
        self.titles = itertools.count()

    @property
    def registrations(self):
        return list(self.stage.values()).count("register")

    @contextmanager
    def flowing(self):
        stop = threading.Event()
        threads = [threading.Thread(target=self._work, args=[stop, *pair]) for pair in self.people]
        for thread in threads:
            thread.start()
        try:
            yield self
        finally:
            stop.set()
            for thread in threads:
                thread.join()
        assert self.surprises == []

    def _work(self, stop, owner, expert):
        while not stop.is_set():
            try:
                with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                    self._register_one(owner, expert)
            except Exception as error:
                if getattr(getattr(error, "response", None), "status_code", None) != 503:
                    self.surprises.append(repr(error)[:300])
            time.sleep(0.05)

    def _register_one(self, owner, expert):
        number = owner.submit(kind="informal", title=f"Drill {next(self.titles)}")
        self.stage[number] = "submit"
        expert.approve(number)
        self.stage[number] = "approve"
        acknowledged(expert.press(expert.about_to_register(number), "Confirm"))
        self.stage[number] = "register"

    def check_against(self, instance):
        for number, action in self.stage.items():
            assert action in [
                event["action"] for event in instance.api(f"requests/{number}/")["events"]
            ]
        instance.script(AUDIT)
