"""An address is ok or failing only if a reader with a browser would agree."""

import threading

import pytest

from namespaces.links import checking, pacing
from namespaces.models import HistoryEntry, Link, Name
from registry.http import fetching
from tests.factories import make_branch, record
from tests.harness.certificates import Authority
from tests.harness.web_server import Answer

from .checked_sites import PREFIX, URN, check, check_for_a_week, names_at, page, pages_asked, to

pytestmark = pytest.mark.usefixtures("checked_branch")

HINTS = "HTTP/1.1 103 Early Hints\r\nLink: </a.css>; rel=preload\r\n\r\n"
ANSWERS = {
    "/": (Answer("Home"), "ok"),
    "/large": (Answer(bytes(3 * 2**20), headers={"Content-Type": "application/pdf"}), "ok"),
    "/long": (page("x" * 3 * 2**20), "ok"),
    "/a%20b/100%.pdf": (Answer("Here"), "ok"),
    "/hints": (Answer(f"{HINTS}HTTP/1.1 200 OK\r\n\r\nHere", status=None), "ok"),
    "/hints-gone": (Answer(f"{HINTS}HTTP/1.1 404 Not Found\r\n\r\n", status=None), "failing"),
    **{f"/{each}": (Answer(status=each), "failing") for each in (404, 410, 500, 502, 504)},
    **{
        f"/{each}": (Answer(status=each), "unknown")
        for each in (202, 204, 400, 401, 403, 405, 406, 418, 429, 503, 999)
    },
    "/loop": (to("/loop"), "failing"),
    "/ftp": (to("ftp://127.0.0.1/a"), "unknown"),
    "/hangs-up": (Answer(status=None), "unknown"),
    "/wall": (Answer('<script src="/.within.website/x/main.mjs"></script>'), "unknown"),
    "/challenge": (Answer(status=404, headers={"cf-mitigated": "challenge"}), "unknown"),
    "/refresh": (page('<META http-equiv="Refresh" content="0; URL=/">'), "unknown"),
    "/noscript": (page('<noscript><meta http-equiv="refresh" content="0; url=/">'), "ok"),
}


def test_each_reply_gets_its_health_and_no_name_changes(serve):
    server = serve(lambda asked: ANSWERS.get(asked.path, [Answer(status=404)])[0])
    names_at(*(server.url + path for path in ANSWERS))
    before = HistoryEntry.objects.count(), list(Name.objects.order_by("pk").values())
    found = dict(zip(ANSWERS, check(), strict=True))
    assert found == {path: health for path, (_, health) in ANSWERS.items()}
    assert not Link.objects.exclude(health="ok").filter(finding="").exists()
    assert (HistoryEntry.objects.count(), list(Name.objects.order_by("pk").values())) == before


REDIRECTS = [
    ("/a/1", "/", "failing"),
    ("/a/2", "/index.php#/", "failing"),
    ("/a/3", "/login", "unknown"),
    ("/a/4", "/home", "unknown"),
    ("/a/5", "/en/", "unknown"),
    ("/a/6", "/404", "unknown"),
    ("/a/7", "{other}/", "unknown"),
    ("/a/8", "/fi/virheet/404.html", "unknown"),
    ("/a/9", "/login?next=%2Fa%2F9", "unknown"),
    ("/a/10", "/idp/SAML2/SSO;jsessionid=7F3A?execution=e1s1", "unknown"),
    ("/a/12", "/error404.html", "unknown"),
    ("/a/13", "/404page", "unknown"),
    ("/app#/record/11", "/", "unknown"),
    ("/b/5", "/#/record/5", "ok"),
    ("/b/6", "/?p=6", "ok"),
    ("/b/7", "{other}/view/7/a-title", "ok"),
    ("/b/404", "/c/404", "ok"),
    ("/handle/10/8", "/items/0b6c1f52-77aa", "ok"),
    ("/about", "/en/About.html", "ok"),
    ("/docs/index.html", "/docs/", "ok"),
    ("/index.html", "/en/", "ok"),
]


def test_a_redirect_is_ok_only_if_it_leads_to_a_page_of_its_own(serve):
    other = serve().url
    targets = {path.partition("#")[0]: to(end.format(other=other)) for path, end, _ in REDIRECTS}
    server = serve(lambda asked: targets.get(asked.path, Answer("Here")))
    names_at(*(server.url + path for path, _, _ in REDIRECTS))
    found = [(*row[:2], health) for row, health in zip(REDIRECTS, check(), strict=True)]
    assert found == REDIRECTS


def test_a_long_chain_of_redirects_is_no_loop(serve):
    names_at(serve(lambda asked: to(f"{asked.path}x")).url + "/a")
    assert check() == ["unknown"]


def redirecting(serve, target):
    return serve(lambda asked: to(target) if "/item/" in asked.path else Answer("Here"))


@pytest.mark.parametrize("target", ["/login", "/node/77"])
@pytest.mark.parametrize("links_a_visit", [100, 2])
def test_many_addresses_that_end_on_one_page_fail(serve, monkeypatch, target, links_a_visit):
    monkeypatch.setattr(checking, "LINKS_PER_VISIT", links_a_visit)
    server = redirecting(serve, target)
    names_at(*(f"{server.url}/item/{number}" for number in range(5)), server.url + target)
    assert check() == ["failing"] * 5 + ["ok"]
    assert check_for_a_week() == ["broken"] * 5 + ["ok"]


def test_one_name_one_address_and_another_branch_are_not_many(serve, outsider):
    server = redirecting(serve, "/node/77")
    make_branch(f"{PREFIX}b:", outsider), make_branch(f"{PREFIX}c:", outsider)
    record(URN, urls=[f"{server.url}/item/{number}" for number in range(5)])
    for number in range(5):
        record(f"{PREFIX}b:{number}", urls=[f"{server.url}/item/1"])
    record(f"{PREFIX}c:1", urls=[f"{server.url}/item/9"])
    assert set(check()) == {"ok"}


TITLES = {f"/{number}": title for number, title in enumerate(["Ash", "Elm", "Fir", "Oak", "Yew"])}


def test_many_addresses_that_show_the_same_text_are_unknown(serve):
    parked = serve(lambda _: page("This domain is for sale"))
    alive = serve(lambda asked: page(" " * 100_000 + TITLES.get(asked.path, "")))
    names_at(
        *(f"{parked.url}/{number}" for number in range(5)),
        *(f"{alive.url}/{number}" for number in range(5)),
        *(f"{alive.url}/terms#{number}" for number in range(5)),
    )
    assert check() == ["unknown"] * 5 + ["ok"] * 10


@pytest.mark.parametrize("shape", ["/item/{}", "/show.php?id={}&lang=fi", "/{}/view"])
def test_a_page_that_the_site_gives_for_any_address_is_unknown(serve, shape):
    def answer(asked):
        number = asked.query.get("id") or asked.path.strip("/itemvw")
        if not number.isdigit():
            return Answer(status=404)
        said = "Suomen koivut" if number == "1" else f"Sivua {asked.path} ei ole"
        return page(f'<html data-token="{asked.time}"><h1>{said}</h1><p>Klo {asked.time}</p>')

    server = serve(answer)
    resolver = serve(lambda _: to(server.url + shape.format(3)))
    names_at(server.url + shape.format(2), server.url + shape.format(1))
    assert (check(), len(pages_asked(server))) == (["unknown", "ok"], 3)
    record(f"{PREFIX}2", urls=[f"{resolver.url}/3"])
    assert check() == ["unknown", "ok", "unknown"]


def test_a_parked_domain_does_not_mend_a_broken_address(serve):
    answers = [Answer(status=404)]
    server = serve(lambda _: answers[0])
    names_at(f"{server.url}/papers/birches")
    assert check_for_a_week() == ["broken"]
    answers[0] = page("This domain is for sale")
    assert check() == ["broken"]


def test_it_asks_for_the_page_that_a_browser_would_get(serve):
    server = serve(lambda asked: Answer(status=200 if "html" in asked.headers["Accept"] else 404))
    names_at(f"{server.url}/a")
    assert check() == ["ok"]


def test_a_slow_page_is_unknown(serve, monkeypatch):
    monkeypatch.setattr(pacing, "REQUEST_SECONDS", 0.3)
    has_ended = threading.Event()

    def late(_):
        has_ended.wait(30)
        return Answer("Here")

    names_at(serve(late).url)
    assert check() == ["unknown"]
    has_ended.set()


def test_a_certificate_fails_only_if_a_browser_would_refuse_it(serve, tmp_path, monkeypatch):
    authority = Authority(tmp_path)
    monkeypatch.setattr(fetching, "_trust", authority.trust)
    faults = [{}, {"sends_chain": False}, {"days_left": -1}, {"host": "example.org"}]
    faults.append({"is_self_signed": True})
    names_at(*(f"https://localhost:{serve(tls=authority.server(**e)).port}/a" for e in faults))
    assert check() == ["ok", "unknown", "failing", "failing", "failing"]
    assert "intermediate" in Link.objects.get(health="unknown").finding
