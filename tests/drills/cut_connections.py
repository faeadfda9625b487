"""Cut PostgreSQL's connection at each point of a request in turn. Run inside an instance."""

import itertools
import socket
import threading
from collections import Counter
from functools import partial
from unittest.mock import patch

import psycopg
from django.db import connection
from django.test import Client

from namespaces import workflow
from namespaces.models import Name, Revision, Round, Stance
from namespaces.people.tokens import make_token
from registry.accounts.models import Account
from tests.factories import TEXTS, make_branch, submitted
from tests.pages import form_data, html


def send_and_cut(send, point):
    """The reply when the connection is cut before this exchange, and whether it got so far."""
    exchanges, thread = itertools.count(1), threading.current_thread()
    wait = psycopg.Connection.wait

    def cut_then_wait(self, *args, **kwargs):
        if threading.current_thread() is thread and next(exchanges) == point:
            with socket.socket(fileno=socket.dup(self.fileno())) as line:
                line.shutdown(socket.SHUT_RDWR)
        return wait(self, *args, **kwargs)

    # On a server, each request takes a connection from the pool and gives it back.
    connection.close()
    with patch.object(psycopg.Connection, "wait", cut_then_wait):
        reply = send()
    connection.close()
    return reply, next(exchanges) > point


def statuses(prepare, stored):
    """How often each status came, over all points. A success must have stored one row."""
    seen = Counter()
    for point in itertools.count(1):
        send, before = prepare(), stored.count()
        reply, was_cut = send_and_cut(send, point)
        assert reply.status_code >= 500 or stored.count() == before + 1, point
        seen[reply.status_code] += 1
        if not was_cut:
            break
    return seen


def client_of(account=None):
    client = Client(raise_request_exception=False, headers={"Host": "localhost"})
    if account:
        client.force_login(account)
    return client


def pressing(client, page, label, **typed):
    action, data = form_data(html(page), label, **typed)
    return partial(client.post, action or page.wsgi_request.get_full_path(), data)


def statuses_of_each_action():
    owner, expert = (Account.objects.get(email=f"{who}@example.org") for who in ("owner", "expert"))
    registrant, reviewer, numbers = client_of(owner), client_of(expert), itertools.count()
    make_branch("urn:example:", owner, mint="{sequence}")
    token = make_token(owner)

    def submit():
        typed = TEXTS | {"nid": f"nid{next(numbers)}"}
        return pressing(registrant, registrant.get("/requests/new/"), "Submit for review", **typed)

    def register():
        request = submitted(owner, f"nid{next(numbers)}")
        workflow.take_position(request, expert, Stance.APPROVE)
        review = reviewer.get(f"/admin/namespaces/request/{request.pk}/change/")
        asked = pressing(reviewer, review, "Register", note="Settled.")()
        return pressing(reviewer, asked, "Confirm")

    def mint():
        return partial(
            client_of().post,
            "/api/v1/names/mint/",
            {"branch": "urn:example:", "names": [{"title": "A sheet"}]},
            content_type="application/json",
            headers={"Authorization": f"Bearer {token}", "Idempotency-Key": str(next(numbers))},
        )

    return {
        "submit": statuses(submit, Round.objects),
        "register": statuses(register, Revision.objects),
        "mint": statuses(mint, Name.objects),
    }
