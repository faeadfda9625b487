"""A wrong link or a tombstone says where to go instead, with its title."""

import pytest

from namespaces.static_copy.site import export_site
from tests.factories import make_branch, record
from tests.pages import html, text

URN = "urn:nbn:fi-fe20240001"


@pytest.fixture(autouse=True)
def _name(owner):
    make_branch("urn:nbn:fi-", owner, title="Theses", organisation="Example Library")
    record(URN, title="On ferns", urls=["https://example.org/ferns"])


def visit(client, link):
    return client.get(link, headers={"Accept": "text/html"})


def way_on(page):
    """The words of the page's offer, and where its button leads."""
    (card,) = html(page).find_class("next")
    return " ".join(card.text_content().split()), card.find_class("button")[0].get("href")


def withdraw(urn, **fields):
    return record(urn, state="withdrawn", reason="Merged.", **fields)


@pytest.mark.parametrize("route", ["/", "/names/"])
@pytest.mark.parametrize(
    "urn",
    [
        "urn:nbn:fife20240001",
        "urn:nbn:fi:fe20240001",
        "URN:NBN:FI_fe20240001.",
        "urn:nbm:fi-fe20240001",
        f"{URN}.",
    ],
)
def test_a_slip_is_offered_the_name_with_its_title(client, route, urn):
    page = visit(client, route + urn)
    assert page.status_code in (400, 404)
    assert html(page).xpath("//h1/text()") == ["Did you mean this name?"]
    words, link = way_on(page)
    assert (words.startswith("On ferns"), link) == (True, f"/{URN}")


def test_a_program_is_offered_the_mended_prefix_too(client):
    reply = client.get("/urn:nbn:fife20240001")
    assert (reply.status_code, reply.json()["did_you_mean"]) == (400, URN)


@pytest.mark.parametrize(
    "link", ["/urn:nbn:fife9", "/urn:nbn:fi-fe9", "/names/urn:nbn:fi-fe9", "/urn:nbn:fi-"]
)
def test_an_unknown_name_leads_to_its_register(client, link):
    words, onward = way_on(visit(client, link))
    assert (words.startswith("Theses"), onward) == (True, "/branches/urn:nbn:fi-")


@pytest.mark.parametrize("link", ["/urn:isbn:1", "/urn:isbn:9780000000002", "/urn:isbn"])
def test_a_name_in_no_register_leads_to_its_namespace(client, link):
    assert way_on(visit(client, link))[1] == "/namespaces/isbn/"


@pytest.mark.parametrize("link", ["/urn:unheard-of:1", "/urn:", "/resolve", "/urn:a%00%FF"])
def test_any_other_link_leads_to_the_search(client, link):
    page = visit(client, link)
    assert page.status_code in (400, 404)
    assert html(page).xpath("//form[@role='search']/@action") == ["/"]


def test_a_valid_name_with_an_unknown_service_is_told_the_cause(client):
    cause = client.get("/uri-res/X2Y?urn:isbn:9780000000002").json()["detail"]
    assert cause in text(visit(client, "/uri-res/X2Y?urn:isbn:9780000000002"))


@pytest.mark.parametrize("link", ["/urn:nbn:fife7", "/urn:nbn:fi-fe7", "/names/urn:nbn:fi-fe7"])
def test_a_reserved_name_looks_like_none(client, link):
    before = visit(client, link).text
    record("urn:nbn:fi-fe7", state="reserved", title="Secret")
    assert visit(client, link).text == before


def test_a_tombstone_offers_the_first_successor_that_stands(client):
    withdraw("urn:nbn:fi-b", successor=URN)
    withdraw("urn:nbn:fi-a", successor="urn:nbn:fi-b")
    for urn in ("urn:nbn:fi-a", "urn:nbn:fi-b"):
        page = visit(client, f"/{urn}")
        words, link = way_on(page)
        assert (page.status_code, "On ferns" in words, link) == (410, True, f"/{URN}")
        assert ("withdrawn in its turn" in words) == urn.endswith("a")


def test_a_deprecated_name_offers_its_successor(client):
    record("urn:nbn:fi-old", standing="deprecated", successor=URN)
    assert "On ferns" in way_on(visit(client, "/names/urn:nbn:fi-old"))[0]


def test_a_successor_that_is_not_public_shows_no_title(client):
    withdraw("urn:nbn:fi-a", successor="urn:nbn:fi-b")
    before = way_on(visit(client, "/urn:nbn:fi-a"))
    record("urn:nbn:fi-b", state="reserved", title="Secret")
    page = visit(client, "/urn:nbn:fi-a")
    assert (way_on(page), "Secret" in page.text) == (before, False)
    assert before[1] == "/?q=urn%3Anbn%3Afi-b"


def test_a_tombstone_with_no_successor_left_leads_to_its_register(client):
    withdraw("urn:nbn:fi-b")
    withdraw("urn:nbn:fi-a", successor="urn:nbn:fi-b")
    assert "It has no successor." in text(visit(client, "/urn:nbn:fi-b"))
    page = text(visit(client, "/urn:nbn:fi-a"))
    assert "withdrawn too. You may find what you need in the register Theses." in page


def test_the_static_copys_tombstone_has_the_successors_title(tmp_path):
    withdraw("urn:nbn:fi-a", successor=URN)
    export_site(tmp_path)
    pages = "".join(each.read_text() for each in tmp_path.glob("site/name/*.html"))
    assert f"<code>{URN}</code></a> On ferns" in pages
