"""With a shortcut or without, a request gets the same status, headers and bytes."""

import itertools
import uuid
from urllib.parse import quote

import pytest
from django.core.wsgi import get_wsgi_application
from django.db import OperationalError, connection
from django.test import RequestFactory

from namespaces.models import MonthlyTally
from namespaces.names.figures import counting
from registry.serving.shortcuts import Shortcuts
from registry.serving.whole_replies import whole_reply
from tests.factories import make_branch, record

from .own_connection import OwnConnection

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
    ("/urn:example:a", "=q=1"),
    ("/uri-res/N2C", "urn:example:a"),
    *((CHECK, f"urn=urn:example:a&{more}") for more in ("strict=1", "_=1")),
    *((CHECK, f"urn={quote(urn)}") for urn in RESOLVING + OTHERS),
    *(
        (CHECK, query)
        for query in ("", "urn", "urn=a&urn=b", "urn=a+b;c", "urn=%FF%", "urn=\xc3\xa9")
    ),
]
VARIATIONS = [
    {},
    {"HTTP_ACCEPT": "text/html,*/*;q=0.8", "HTTP_ACCEPT_ENCODING": "gzip;q=0"},
    {"HTTP_ACCEPT": "application/json; indent=2", "HTTP_ORIGIN": "https://example.org"},
    {"HTTP_HOST": "127.0.0.1:8000", "HTTP_X_FORWARDED_PROTO": "https"},
    {"HTTP_HOST": "other.example.org"},
    {"HTTP_COOKIE": "a=b"},
    {"HTTP_COOKIE": "a=b; sessionid=stale"},
    {"HTTP_AUTHORIZATION": "Bearer x"},
    {"HTTP_IF_NONE_MATCH": "*"},
    {"HTTP_IF_MATCH": '"x"'},
    {"REQUEST_METHOD": "HEAD"},
    {"REQUEST_METHOD": "OPTIONS"},
]


class Site:
    def __init__(self):
        self.django = get_wsgi_application()
        self.shortcuts = Shortcuts(self.behind, OwnConnection())
        self.renders = 0

    def behind(self, environ, start_response):
        self.renders += 1
        return self.django(environ, start_response)

    def both_ways(self, path, query, **more):
        def reply(application):
            environ = RequestFactory().get(path).environ
            environ |= {"QUERY_STRING": query, "HTTP_HOST": "localhost", **more}
            status, headers, body = whole_reply(application, environ)
            return status, sorted(headers), body

        answer = reply(self.shortcuts)
        assert answer == reply(self.django), (path, query, more)
        return answer


@pytest.fixture
def names(lasting_connection):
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
        site.both_ways(path, query, **more)[0][:3]
        for more, (path, query) in itertools.product(VARIATIONS, QUERIES)
    }
    assert statuses >= {"200", "303", "400", "404", "410"} | {"301" if is_https else "304"}


@pytest.mark.parametrize(("path", "start"), [(N2L, ""), (CHECK, "urn=")])
def test_ordinary_requests_do_not_reach_django(names, path, start):
    site = Site()
    for urn in RESOLVING * 3:
        _, headers, _ = site.both_ways(path, start + urn, HTTP_ACCEPT_ENCODING="gzip")
        assert "s-maxage=5" in dict(headers)["Cache-Control"]
    assert site.renders <= 2


def test_a_browser_with_a_cookie_takes_the_shortcut_and_is_counted_once(names):
    counting.store_counts()
    MonthlyTally.objects.all().delete()
    site = Site()
    for _ in range(3):
        site.both_ways("/urn:example:a", "", HTTP_COOKIE="_ga=1", HTTP_ACCEPT="text/html")
    counting.store_counts()
    assert (site.renders, MonthlyTally.objects.get().resolved) == (1, 6)


@pytest.mark.parametrize(("fault", "status"), [(OperationalError, "503"), (KeyError, "500")])
@pytest.mark.parametrize(("path", "start"), [(N2L, ""), (CHECK, "urn=")])
def test_a_fault_is_worded_by_django(names, monkeypatch, path, start, fault, status):
    def fail(*arguments):
        raise fault

    site = Site()
    site.both_ways(path, f"{start}urn:example:a")
    monkeypatch.setattr(connection, "close", lambda: None)
    for function in ("select_rows", "select_for_each"):
        monkeypatch.setattr(f"namespaces.names.reading.lookup.{function}", fail)
    line, headers, _ = site.both_ways(path, f"{start}urn:example:a")
    assert (line[:3], dict(headers)["Content-Type"]) == (status, "application/problem+json")


def with_a_cookie(get_response):
    def middleware(request):
        response = get_response(request)
        response.set_cookie("visitor", uuid.uuid4().hex)
        return response

    return middleware


def test_no_visitor_gets_anothers_cookie(names, settings):
    settings.MIDDLEWARE = [f"{__name__}.with_a_cookie", *settings.MIDDLEWARE]
    site, cookies = Site(), set()
    for _ in range(3):
        environ = (
            RequestFactory().get(f"{N2L}?urn:example:a", headers={"Host": "localhost"}).environ
        )
        cookies.add(dict(whole_reply(site.shortcuts, environ)[1])["Set-Cookie"])
    assert len(cookies) == 3
