import gzip

import pytest

from namespaces.caching import invalidation
from registry.serving import read_cache
from tests.factories import registered
from tests.harness.waiting import eventually

from .asking import CountingDjango, ask

NIDS = "/api/v1/nids/"


class Site:
    """The cache in front of Django, counting what gets through."""

    def __init__(self, most_bytes=read_cache.MOST_BYTES):
        self.django = CountingDjango()
        self.cache = read_cache.ReadCache(self.django, most_bytes)

    def get(self, path, **headers):
        return ask(self.cache, path, **headers)


@pytest.fixture
def site(in_one_thread):
    return Site()


@pytest.mark.parametrize("path", [NIDS, "/", "/namespaces/isbn/", "/feeds/changes.atom"])
def test_a_repeat_takes_no_query(site, path, monkeypatch, django_assert_num_queries):
    first = site.get(path)
    monkeypatch.setattr(invalidation, "POLL_SECONDS", 3600)
    with django_assert_num_queries(0):
        assert site.get(path) == first
    assert site.django.renders == 1
    assert first[1]["access-control-allow-origin"] == "*"
    assert first[1]["cache-control"].startswith("public")


def test_a_change_empties_it(site, owner, expert):
    site.get(NIDS)
    registered(owner, expert)
    assert b"herbarium" in site.get(NIDS)[2]


def test_it_varies_as_the_reply_does(site):
    plain = site.get(NIDS)[2]
    assert site.get(NIDS, accept="text/plain")[2].startswith(b"3gpp\n")
    assert gzip.decompress(site.get(NIDS, accept_encoding="gzip")[2]) == plain
    for host in ("localhost", "127.0.0.1"):
        assert f"//{host}/".encode() in site.get("/api/v1/namespaces/isbn/", host=host)[2]


@pytest.mark.parametrize("extra", [{}, {"accept_encoding": "gzip"}, {"cookie": "a=b"}])
def test_an_unchanged_reply_is_a_304(site, extra):
    etag = site.get(NIDS, **extra)[1]["etag"]
    assert site.get(NIDS, if_none_match=etag, **extra)[::2] == (304, b"")
    assert site.get(NIDS, if_none_match='"other"', **extra)[0] == 200


@pytest.mark.parametrize("extra", [{}, {"cookie": "a=b"}])
def test_a_feed_that_is_no_newer_is_a_304(site, extra):
    def status(since, **more):
        return site.get("/feeds/changes.atom", if_modified_since=since, **extra, **more)[0]

    modified = site.get("/feeds/changes.atom")[1]["last-modified"]
    assert status(modified) == 304
    assert status("Sat, 01 Jan 2000 00:00:00 GMT") == status("nonsense") == 200
    assert status(modified, if_none_match='"other"') == 200
    assert site.get(NIDS, if_modified_since=modified, **extra)[0] == 200


@pytest.mark.parametrize(
    "credentials", [{"cookie": "sessionid=x"}, {"authorization": "Basic eDp5"}]
)
def test_credentials_pass_it_by(site, credentials):
    assert site.get("/", **credentials)[1]["cache-control"].startswith("private")
    assert not site.cache.generation.replies
    site.get("/")
    site.get("/", **credentials)
    assert site.django.renders == 3


@pytest.mark.parametrize("path", ["/accounts/login/", "/healthz", "/nothing", "/requests/new/"])
def test_what_is_not_public_is_not_kept(site, path):
    site.get(path)
    assert not site.cache.generation.replies


def test_a_repeated_header_cannot_put_another_reply_in_its_place(site):
    site.get(NIDS, accept=["text/plain", "*/*"])
    assert site.get(NIDS, accept="*/*")[1]["content-type"] == "application/json"


def test_it_is_bounded_in_bytes(site):
    small = Site(most_bytes=50_000)
    for number in range(100):
        small.get(f"{NIDS}?_={number}" + "x" * 1000)
    kept = small.cache.generation.replies
    assert 25_000 < sum(read_cache._size(*item) for item in kept.items()) <= 50_000


def test_another_process_s_change_reaches_every_worker(instance):
    instance.start(workers=2)
    for _ in range(10):
        instance.api("nids/")
    instance.script('registered(make_account("owner"), make_account("expert", "expert"))')
    assert eventually(lambda: all("herbarium" in instance.api("nids/") for _ in range(20)), 5)


def test_a_kept_reply_does_not_answer_for_an_unknown_parameter(site):
    statuses = [site.get(NIDS + query)[0] for query in ("", "?kind=formal", "?kind=formal", "")]
    assert statuses == [200, 400, 400, 200]
