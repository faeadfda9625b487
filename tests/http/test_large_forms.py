from urllib.parse import urlencode

import pytest

from namespaces.models import Comment, Draft
from tests.factories import submitted
from tests.pages import text

URLENCODED = "application/x-www-form-urlencoded"


def test_a_form_past_its_limit_is_refused_and_nothing_is_done(as_, owner, expert):
    number = submitted(owner).pk
    for account, address in (
        (owner, "/check/"),
        (owner, "/requests/new/"),
        (owner, f"/requests/{number}/"),
        (expert, f"/admin/namespaces/request/{number}/change/"),
    ):
        client = as_(account)
        refused = client.post(address, {"action": "save", "text": "x" * 2_100_000})
        assert (refused.status_code, "limited to 2 MB" in text(refused)) == (413, True)
        refused = client.post(address, urlencode({"text": "ö" * 50_000}), URLENCODED)
        assert (refused.status_code, "limited to 250 kB" in text(refused)) == (413, True)
    assert (Draft.objects.count(), Comment.objects.count()) == (1, 0)


@pytest.mark.parametrize(
    ("body", "content_type", "status"),
    [
        ("a=b&" * 60_000, URLENCODED, 400),
        ("x" * 3_000_000, "application/json", 413),
        ("x" * 3_000_000, "multipart/form-data; boundary=b", 413),
    ],
    ids=range(3),
)
def test_an_odd_body_gets_a_short_refusal(client, db, body, content_type, status):
    reply = client.generic("POST", "/check/", body, content_type)
    assert (reply.status_code, len(reply.content) < 10_000) == (status, True)
