"""Link checks obey robots.txt, as RFC 9309 reads it."""

import time
import tracemalloc
from ipaddress import ip_network

import pytest
from django.core.cache import cache

from namespaces.links import robots, rounds
from namespaces.models import Link
from tests.harness.web_server import Answer, WebServer

from .checked_sites import check, check_for_a_week, names_at, pages_asked, to

ALL = "User-agent: *\n"
NOTHING_ALLOWED = Answer(f"{ALL}Disallow: /")


@pytest.mark.parametrize(
    ("text", "path", "is_allowed"),
    [
        (f"{ALL}Disallow: /\nAllow: /handle/", "/handle/1", True),
        (f"{ALL}Allow: /\nDisallow: /private", "/private/1", False),
        (f"{ALL}Disallow: /a\nAllow: /a", "/a", True),
        (f"{ALL}Disallow: /*.pdf$", "/b/a.pdf", False),
        (f"{ALL}Disallow: /*.pdf$", "/a.pdf?page=2", True),
        (f"{ALL}Disallow: /ä", "/%C3%A4", False),
        (f"\ufeff{ALL}\r\n# A remark\r\nDISALLOW : /a # too", "/a", False),
        (f"{ALL}Disallow: /\nUser-agent: URN-Registry\nDisallow:", "/a", True),
        ("User-agent: urn-registry\nUser-agent: b\nDisallow: /", "/a", False),
        ("User-agent: urn\nDisallow: /", "/a", True),
        (f"{ALL}Disallow: /b\nUser-agent: b\nDisallow: /a", "/a", True),
        (f"{ALL}Disallow: /b\n\n{ALL}Disallow: /a", "/a", False),
        ("<html>Not found</html>", "/a", True),
    ],
)
def test_the_rules_are_read_as_the_rfc_says(text, path, is_allowed):
    assert robots.RobotRules([text.encode()]).allow(f"https://example.org{path}") == is_allowed


def test_only_whole_lines_of_the_first_500_kib_count():
    start = f"{ALL}#{'x' * (robots.MOST_BYTES - 40)}\nDisallow: /a\n"
    assert (start + "Disallow: /")[robots.MOST_BYTES - 1 :] == "/"
    rules = robots.RobotRules([f"{start}Disallow: /b\nDisallow: /c\n".encode()])
    assert [rules.allow(f"https://example.org/{each}") for each in "abc"] == [False, True, True]


def test_memory_does_not_grow_with_robots_times_rules():
    agents = "".join(f"User-agent: robot{number}\n" for number in range(1_000))
    lines = "".join(f"Disallow: /{number}\n" for number in range(1_000))
    tracemalloc.start()
    is_allowed = robots.RobotRules([(ALL + agents + lines).encode()]).allow("https://example.org/1")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (is_allowed, peak < 5 * 2**20) == (False, True)


def test_the_file_is_not_parsed_again_for_each_address(monkeypatch):
    rules = robots.RobotRules([f"{ALL}Disallow: /a".encode()])
    monkeypatch.delattr(robots.Protego, "parse")
    assert [rules.allow(f"https://example.org/{each}") for each in "ab"] == [False, True]


def test_a_forbidden_page_is_unknown_and_is_never_asked_for(checked_branch, serve):
    server = serve(robots=Answer(f"{ALL}Disallow: /private/"))
    resolver = serve(lambda _: to(f"{server.url}/private/3"))
    names_at(f"{server.url}/private/1", f"{server.url}/public/2", f"{resolver.url}/3")
    assert check() == ["unknown", "ok", "unknown"]
    assert [each.path for each in server.asked] == ["/robots.txt", "/public/2"]
    assert all("robots.txt forbids" in e.finding for e in Link.objects.filter(health="unknown"))


def test_each_answer_for_the_file_has_its_meaning(checked_branch, serve):
    elsewhere = serve(robots=NOTHING_ALLOWED)
    cases = [
        (Answer(status=404), "ok"),
        (NOTHING_ALLOWED._replace(status=403), "ok"),
        (to("/robots.txt"), "ok"),
        (to(f"{elsewhere.url}/robots.txt"), "unknown"),
        (Answer(status=429), "unknown"),
        (Answer(status=500), "unknown"),
        (Answer(status=503), "unknown"),
        (Answer(ALL, headers={"Content-Length": "99"}), "unknown"),
        (Answer(f"{ALL}Disallow: /a\n#{'x' * 3 * 2**20}"), "unknown"),
        (Answer(f"{ALL}Disallow: /b\n#{'x' * 3 * 2**20}"), "ok"),
    ]
    servers = [serve(robots=answer) for answer, _ in cases]
    names_at(*(f"{each.url}/a" for each in servers))
    expected = [health for _, health in cases]
    assert check() == expected
    assert [pages_asked(each) == ["/a"] for each in servers] == [e == "ok" for e in expected]


def a_month_passes():
    known = cache.get(rounds.UNREADABLE_CACHE_KEY)
    cache.set(rounds.UNREADABLE_CACHE_KEY, {site: at - 30 * 86_400 for site, at in known.items()})


def test_a_file_that_fails_for_a_month_is_taken_to_be_absent(checked_branch, serve):
    dead = serve(lambda _: Answer(status=502), robots=None)
    alive = serve(robots=Answer(status=500))
    names_at(f"{dead.url}/a", f"{alive.url}/a")
    assert check() == check() == ["unknown", "unknown"]
    a_month_passes()
    assert check_for_a_week() == ["broken", "ok"]


def test_the_month_begins_again_once_the_file_has_been_read(checked_branch, serve):
    statuses = [500, 404, 500]
    server = serve(lambda e: Answer(status=200 if e.path == "/a" else statuses.pop(0)), robots=None)
    names_at(f"{server.url}/a")
    check(), a_month_passes(), check()
    assert check() == ["unknown"]


def test_a_redirect_of_the_file_is_guarded(checked_branch, serve, settings):
    settings.FETCH_ALLOW = [ip_network("127.0.0.1")]
    with WebServer(lambda _: Answer(""), "127.0.0.2") as inner:
        names_at(serve(robots=to(f"{inner.url}/robots.txt")).url + "/a")
        assert (check(), inner.asked) == (["unknown"], [])


@pytest.mark.parametrize(("seconds", "times"), [(3600, 1), (0, 3)])
def test_the_file_is_read_again_once_it_is_old(checked_branch, serve, monkeypatch, seconds, times):
    monkeypatch.setattr(robots, "KEPT_SECONDS", seconds)
    server = serve()
    names_at(*(f"{server.url}/{number}" for number in range(3)))
    check()
    assert [each.path for each in server.asked].count("/robots.txt") == times


def test_a_crawl_delay_lengthens_the_pause(checked_branch, serve):
    server = serve(robots=Answer(f"{ALL}Crawl-delay: 0.2"))
    names_at(f"{server.url}/1", f"{server.url}/2")
    check()
    _, first, second = server.asked
    assert second.time - first.time >= 0.19


def test_an_address_that_python_cannot_split_stops_no_check(checked_branch, serve):
    server = serve(robots=Answer(f"{ALL}Disallow: /b"))
    site = server.url.replace("//", "//a[@")
    names_at(f"{site}/a?q", f"{site}/b?q")
    assert check() == ["ok", "unknown"]


def test_two_visits_that_reach_one_site_fetch_its_file_once(checked_branch, serve):
    def slowly():
        time.sleep(0.3)  # The other visit arrives meanwhile.
        yield ALL.encode()

    server = serve(robots=Answer(slowly()))
    resolver = serve(lambda _: to(f"{server.url}/2"))
    names_at(f"{server.url}/1", f"{resolver.url}/2")
    assert check() == ["ok", "ok"]
    assert sorted(each.path for each in server.asked) == ["/1", "/2", "/robots.txt"]
