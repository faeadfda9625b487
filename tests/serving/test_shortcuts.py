"""With a shortcut or without, a request gets the same status, headers and bytes."""

import itertools
import uuid
from urllib.parse import quote

import pytest
from django.db import OperationalError, connection

from namespaces.links.figures import counting
from namespaces.models import MonthlyTally
from registry.serving.shortcuts import Shortcuts
from tests.factories import make_branch, record

from .asking import CountingDjango, ask

CHECK, N2L = "/api/v1/urns/check/", "/uri-res/N2L"
RESOLVING = ["urn:example:a", "URN:EXAMPLE:a?=q=1", "urn:example:bare", "urn:ietf:rfc:8141"]
OTHERS = [
    *(
        "urn:example:gone",
        "urn:example:reserved",
        "urn:example:unknown",
        "urn:fdc:example.org:2002:a",
    ),
    *("urn:isbn:1", "urn:nothing:a", "urn:oid:1.3", "urn:x:%E2%80%A8", "é", "", "a b+c", "\0"),
    "urn:example:" + "a" * 5_000,
]
QUERIES = [
    *((N2L, quote(urn, ":?=%")) for urn in RESOLVING + OTHERS),
    *((f"/{quote(urn, ':')}", "") for urn in RESOLVING + OTHERS[:5]),
    *((path, "urn=urn%3Aexample%3Aa&identifier=urn:example:a") for path in ("/", "/resolve")),
    *((f"/urn:example:{nss}", "") for nss in ("%61", "a%00", "é")),
    ("/urn:example:a", "=q=1"),
    ("/uri-res/N2C", "urn:example:a"),
    *((CHECK, f"urn=urn:example:a&{more}") for more in ("strict=1", "_=1")),
    *((CHECK, f"urn={quote(urn)}") for urn in RESOLVING + OTHERS),
    *((CHECK, query) for query in ("", "urn", "urn=a&urn=b", "urn=a+b;c", "urn=%FF%", "urn=é")),
]
VARIATIONS = [
    {},
    {"accept": "text/html,*/*;q=0.8", "accept_encoding": "gzip;q=0"},
    {"accept": "application/json; indent=2", "origin": "https://example.org"},
    {"host": "127.0.0.1:8000", "x_forwarded_proto": "https"},
    {"host": "other.example.org"},
    {"cookie": "a=b"},
    {"cookie": "a=b; sessionid=stale"},
    {"authorization": "Bearer x"},
    {"if_none_match": "*"},
    {"if_match": '"x"'},
    {"method": "HEAD"},
    {"method": "OPTIONS"},
]


class Site:
    def __init__(self):
        self.django = CountingDjango()
        self.shortcuts = Shortcuts(self.django)

    def both_ways(self, path, query, **more):
        answer = ask(self.shortcuts, f"{path}?{query}", **more)
        assert answer == ask(self.django.dispatcher, f"{path}?{query}", **more), (path, query, more)
        return answer


@pytest.fixture
def names(in_one_thread):
    make_branch("urn:example:")
    record(
        "urn:example:a",
        title="Ferns\u2028é",
        urls=["https://example.org/é", "https://example.org/2"],
    )
    record("urn:example:bare")
    record("urn:example:gone", state="withdrawn", reason="Lost.")
    record("urn:example:reserved", state="reserved")


@pytest.mark.parametrize("is_https", [False, True])
def test_every_request_gets_what_django_gives(names, settings, is_https):
    if is_https:
        settings.SECURE_SSL_REDIRECT, settings.SECURE_HSTS_SECONDS = True, 60
        settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    site = Site()
    statuses = {
        site.both_ways(path, query, **more)[0]
        for more, (path, query) in itertools.product(VARIATIONS, QUERIES)
    }
    assert statuses >= {200, 303, 400, 404, 410} | {301 if is_https else 304}


@pytest.mark.parametrize(("path", "start"), [(N2L, ""), (CHECK, "urn=")])
def test_ordinary_requests_do_not_reach_django(names, path, start):
    site = Site()
    for urn in RESOLVING * 3:
        _, headers, _ = site.both_ways(path, start + urn, accept_encoding="gzip")
        assert "s-maxage=5" in headers["cache-control"]
    assert site.django.renders <= 2


def test_a_browser_with_a_cookie_takes_the_shortcut_and_is_counted_once(names):
    counting.store_counts()
    MonthlyTally.objects.all().delete()
    site = Site()
    for _ in range(3):
        site.both_ways("/urn:example:a", "", cookie="_ga=1", accept="text/html")
    counting.store_counts()
    assert (site.django.renders, MonthlyTally.objects.get().resolved) == (1, 6)


@pytest.mark.parametrize(("fault", "status"), [(OperationalError, 503), (KeyError, 500)])
@pytest.mark.parametrize(("path", "start"), [(N2L, ""), (CHECK, "urn=")])
def test_a_fault_is_worded_by_django(names, monkeypatch, path, start, fault, status):
    def fail(*arguments):
        raise fault

    site = Site()
    site.both_ways(path, f"{start}urn:example:a")
    monkeypatch.setattr(connection, "close", lambda: None)
    for function in ("select_rows", "select_for_each"):
        monkeypatch.setattr(f"namespaces.names.reading.public_lookup.{function}", fail)
    given, headers, _ = site.both_ways(path, f"{start}urn:example:a")
    assert (given, headers["content-type"]) == (status, "application/problem+json")


def with_a_cookie(get_response):
    def middleware(request):
        response = get_response(request)
        response.set_cookie("visitor", uuid.uuid4().hex)
        return response

    return middleware


def test_no_visitor_gets_anothers_cookie(names, settings):
    settings.MIDDLEWARE = [f"{__name__}.with_a_cookie", *settings.MIDDLEWARE]
    site = Site()
    cookies = {ask(site.shortcuts, f"{N2L}?urn:example:a")[1]["set-cookie"] for _ in range(3)}
    assert len(cookies) == 3
