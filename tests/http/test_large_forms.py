from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.test import RequestFactory
from hypothesis import given, settings
from hypothesis import strategies as st

from namespaces.models import Comment, Draft
from registry.http import form_bodies
from registry.http.form_bodies import URLENCODED
from tests.factories import submitted
from tests.pages import form_data, html, press, text

pytestmark = pytest.mark.slow

LONG = ("\n“Grüße” </textarea> &amp; 100%+ " + "x" * 1000) * 2100
NEW = "/requests/new/"


def handed_back(reply):
    assert (reply.status_code, "limited to 2 MB" in text(reply)) == (413, True)
    return form_data(html(reply), "Send it again")[1]


@pytest.mark.parametrize("is_multipart", [True, False])
def test_each_form_gets_its_text_back_and_nothing_is_done(as_, owner, expert, is_multipart):
    number = submitted(owner).pk
    typed = {"action": "save", "text": LONG, "empty": "", '"><b>': "Short"}
    if is_multipart:
        del typed['"><b>']
    body = (typed,) if is_multipart else (urlencode(typed), URLENCODED)
    for account, address in (
        (owner, "/check/"),
        (owner, NEW),
        (owner, f"/requests/{number}/"),
        (owner, f"/requests/{number}/edit/"),
        (expert, f"/admin/namespaces/request/{number}/change/"),
    ):
        assert handed_back(as_(account).post(address, *body)) == typed
    assert (Draft.objects.count(), Comment.objects.count()) == (1, 0)


def test_a_form_whose_file_was_too_large_can_be_sent_again_without_it(as_, owner):
    client = as_(owner, enforce_csrf_checks=True)
    file = SimpleUploadedFile("scan.docx", bytes(3 * 2**20))
    refused = press(client, client.get(NEW), "Save draft", purpose="Two\nlines", file=file)
    assert "file" not in handed_back(refused)
    press(client, refused, "Send it again")
    assert Draft.objects.get().purpose == "Two\nlines"


def test_the_page_gives_a_forged_form_no_token(as_, owner):
    client = as_(owner, enforce_csrf_checks=True)
    client.get(NEW)
    refused = client.post(NEW, {"action": "save", "purpose": LONG})
    assert press(client, refused, "Send it again", purpose="Short").status_code == 403


def test_text_is_handed_back_only_so_often(client, db):
    replies = [client.post("/check/", {"urn": LONG}) for _ in range(11)]
    assert {reply.status_code for reply in replies} == {413}
    assert ["Grüße" in reply.text for reply in replies] == [True] * 10 + [False]


def test_autosave_is_told_why(as_, owner):
    reply = as_(owner).post(NEW, {"purpose": LONG, "action": "autosave"})
    assert (reply.status_code, "2 MB" in reply.json()["error"]) == (413, True)


def test_a_password_is_never_handed_back(client, db):
    reply = client.post("/accounts/login/", {"login": LONG, "password": "hunter2"})
    assert (reply.status_code, "hunter2" in reply.text) == (413, False)


@pytest.mark.parametrize(
    ("body", "content_type", "status"),
    [
        ("a=b&" * 600_000, URLENCODED, 400),
        ("a=b&" * 60_000, URLENCODED, 400),
        ("urn=" + "<" * 6_000_000, URLENCODED, 413),
        ("x" * 3_000_000, URLENCODED, 413),
        ("x" * 3_000_000, "application/json", 413),
        ("x" * 3_000_000, "multipart/form-data; boundary=b", 400),
        (
            "--b\r\nContent-Disposition: form-data\r\n\r\n" + "x" * 3_000_000,
            "multipart/form-data; boundary=b",
            413,
        ),
    ],
    ids=range(7),
)
def test_an_odd_body_gets_a_short_refusal(client, db, body, content_type, status):
    reply = client.generic("POST", "/check/", body, content_type)
    assert (reply.status_code, len(reply.content) < 10_000) == (status, True)


@settings(deadline=None)
@given(
    st.lists(st.sampled_from(["a", "=", "&", "%", "+", "%C3", "%A9", "%2", "%26", "é"])),
    st.integers(1, 7),
)
def test_a_form_read_in_pieces_is_what_django_reads(pieces, size):
    body = "".join(pieces)
    request = RequestFactory().post("/", body, URLENCODED)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(form_bodies, "CHUNK_BYTES", size)
        form_bodies.load_urlencoded(request)
    expected = {name: values for name, values in QueryDict(body).lists() if name}
    assert dict(request.POST.lists()) == expected
