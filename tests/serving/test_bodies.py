import asyncio
import io
import resource

import pytest

from registry.serving import bodies, server
from registry.serving.dispatching import Dispatcher

from .asking import ask

FORM = {"method": "POST", "content_type": "application/x-www-form-urlencoded"}


def piece(body, more=True):
    return {"type": "http.request", "body": body, "more_body": more}


def sending(*messages, pause=0):
    """A client that sends these, and then stalls."""
    waiting = list(messages)

    async def receive():
        await asyncio.sleep(pause if waiting else 3_600)
        return waiting.pop(0)

    return receive


@pytest.fixture
def site(in_one_thread):
    return Dispatcher()


def test_a_body_in_pieces_needs_no_length(site):
    receive = sending(piece(b"urn=urn:ex"), piece(b"ample:fern", more=False))
    status, _, page = ask(site, "/check/", receive=receive, **FORM)
    assert (status, b"urn:example:fern" in page) == (200, True)


@pytest.mark.parametrize(
    "receive",
    [
        sending(piece(b"urn=half"), {"type": "http.disconnect"}),
        sending(piece(b"urn=half")),
        sending(*[piece(b"x")] * 20, piece(b"", more=False), pause=0.05),
    ],
    ids=["cut short", "stalled", "trickling"],
)
def test_a_body_that_does_not_arrive_is_not_acted_on(site, receive, monkeypatch):
    monkeypatch.setattr(bodies, "STALLED_SECONDS", 0.2)
    status, headers, body = ask(site, "/check/", receive=receive, **FORM)
    assert (status, headers["connection"], b"nothing was done" in body) == (408, "close", True)


def test_a_body_that_no_view_would_read_is_not_stored(monkeypatch):
    monkeypatch.setattr(bodies.limits, "UPLOAD_BYTES", 5)
    monkeypatch.setattr(bodies, "LARGEST_BODY", 10)
    monkeypatch.setattr(bodies, "DRAINED_BYTES", 100)
    file = io.BytesIO()
    size = asyncio.run(bodies.BodyFiles().read_body(sending(*[piece(b"x" * 8)] * 1_000), file))
    assert (size, len(file.getvalue())) == (104, 0)


def test_large_bodies_share_a_fixed_room_and_small_ones_need_none(monkeypatch):
    monkeypatch.setattr(bodies.limits, "UPLOAD_BYTES", 5)
    monkeypatch.setattr(bodies, "SPOOLED_BYTES", 12)
    spool = bodies.BodyFiles()

    def stored(body):
        with spool.new_file() as file:
            asyncio.run(spool.read_body(sending(piece(body, more=False)), file))
            return file.read()

    with spool.new_file() as first:
        asyncio.run(spool.read_body(sending(piece(b"a long list", more=False)), first))
        with pytest.raises(OSError, match="room"):
            stored(b"another list")
        assert stored(b"form") == b"form"
    assert stored(b"another list") == b"another list"


def test_a_full_temporary_folder_is_named(site, monkeypatch):
    monkeypatch.setattr(bodies, "SpooledTemporaryFile", lambda _: open("/dev/full", "wb", 0))  # noqa: SIM115
    status, _, body = ask(site, "/check/", receive=sending(piece(b"urn=a", more=False)), **FORM)
    assert (status, b"no space" in body) == (503, True)


@pytest.mark.parametrize(
    ("query", "parameter"),
    [("", "a*=unknown''%ff"), ("a&" * 1_001, "charset=utf-8")],
    ids=["unknown encoding", "too many fields"],
)
def test_a_request_that_django_cannot_build_is_the_senders_fault(site, query, parameter):
    status, _, body = ask(site, f"/check/?{query}", content_type=f"text/plain; {parameter}")
    assert (status, b"could not be read" in body) == (400, True)


def test_each_connection_can_have_a_temporary_file():
    usual = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (1_024, usual[1]))
    try:
        server.allow_open_files()
        assert resource.getrlimit(resource.RLIMIT_NOFILE)[0] > 2 * server.CONNECTIONS
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, usual)
