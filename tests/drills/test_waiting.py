"""Readers never wait for writers. benchmarks/long_work.py times the same crowd."""

from concurrent.futures import ThreadPoolExecutor

from registry.serving.dispatching import WRITERS_ADMITTED
from tests.harness.waiting import eventually

from .crowds import READS, Crowd
from .people import ACCOUNTS


def minted(replies):
    return {reply.json()["results"][0]["urn"] for reply in replies if reply.ok}


def test_readers_are_served_while_every_writer_waits(instance):
    instance.script(ACCOUNTS)
    crowd = Crowd(instance)
    instance.start()
    with ThreadPoolExecutor(32) as clients:
        assert len(minted(clients.map(lambda _: crowd.mint(), range(32)))) == 32

    with crowd.behind_a_held_lock(WRITERS_ADMITTED + 2) as writers:
        eventually(lambda: sum(each.done() for each in writers) >= 2)
        for cookies in ({}, {"past": "the-cache"}):
            assert {path: crowd.read(path, cookies=cookies).status_code for path in READS} == READS
        refused = [each.result() for each in writers if each.done()]
    assert [(each.status_code, each.headers["Retry-After"]) for each in refused] == [(503, "5")] * 2
    assert "busy" in refused[0].text
    assert len(minted(each.result() for each in writers)) == WRITERS_ADMITTED
