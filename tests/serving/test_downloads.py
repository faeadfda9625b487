import asyncio
import itertools

import pytest

from registry.serving import messages
from registry.serving.messages import RawReply, as_asgi

END = {"type": "http.response.body", "body": b""}


def download(count, takes, is_gone=False):
    """Return what a client that takes so many messages is sent, and whether the source closed."""
    sent, closed = [], []

    async def pieces():
        try:
            for _ in itertools.repeat(None, count):
                await asyncio.sleep(0)
                yield b"row"
        finally:
            closed.append(True)

    async def layer(request):
        return RawReply(200, [], pieces())

    async def receive():
        await asyncio.sleep(0 if is_gone else 3_600)
        return {"type": "http.disconnect"}

    async def send(message):
        await asyncio.sleep(0 if len(sent) < takes else 3_600)
        sent.append(message)

    asyncio.run(as_asgi(layer)({"headers": []}, receive, send))
    return sent, closed == [True]


def test_a_whole_download_has_an_end():
    sent, is_closed = download(3, takes=10)
    assert (len(sent), sent[-1], is_closed) == (5, END, True)


@pytest.mark.parametrize("client", [{"takes": 3}, {"takes": 1_000, "is_gone": True}])
def test_a_client_that_pauses_or_leaves_gets_no_more_and_no_end(monkeypatch, client):
    monkeypatch.setattr(messages, "PAUSED_SECONDS", 0.05)
    sent, is_closed = download(500, **client)
    assert (len(sent) <= 3, END in sent, is_closed) == (True, False, True)
