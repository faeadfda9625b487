"""What the front page shows before anyone searches."""

import pytest

from namespaces.rights import OPERATOR
from namespaces.web.public import welcome
from namespaces.workflow.own_site.profile import change_profile
from tests.factories import make_branch, record, registered
from tests.pages import html, text

pytestmark = pytest.mark.django_db


def headings(response):
    return html(response).xpath("//main//h2/text()")


def try_the_example(client):
    return client.get(html(client.get("/")).xpath("//a[text()='Try this URN']/@href")[0])


def test_a_new_site_explains_urns_and_has_no_empty_section(client):
    page = client.get("/")
    assert "A URN is a name that lasts." in text(page)
    assert [each[:6] for each in headings(page)] == ["IANA’s"]
    assert "https://www.rfc-editor.org/rfc/rfc8141" in text(try_the_example(client))


def test_the_operators_example_leads_to_its_record(client):
    make_branch("urn:example:")
    record("urn:example:a+b%2F", title="A map")
    change_profile(OPERATOR, example="urn:example:a+b%2F")
    assert "A map is recorded here" in text(try_the_example(client))


def test_what_is_kept_here_comes_before_ianas_list(client, owner, expert):
    registered(owner, expert, "herbarium", title="Pressed plants")
    make_branch("urn:herbarium:ferns:", title="Ferns")
    make_branch("urn:nbn:fi-", title="Theses")
    page = client.get("/")
    assert headings(page)[:2] == ["Namespaces registered here", "Registers of names"]
    links = html(page).xpath("//ul[@class='cards']//a")
    assert [link.text for link in links] == ["Pressed plants", "Its names", "Theses", "Ferns"]
    assert {client.get(link.get("href")).status_code for link in links} == {200}
    assert "herbarium" not in html(page).xpath("//tbody//a/text()")


def test_what_does_not_fit_is_one_link_away(client, owner, expert, monkeypatch):
    monkeypatch.setattr(welcome, "MOST_SHOWN", 1)
    for nid in ("ferns", "mosses"):
        registered(owner, expert, nid)
        make_branch(f"urn:{nid}:north:")
    page = client.get("/")
    assert "mosses" not in text(page)
    for label in ("All local namespaces", "All registers"):
        (link,) = html(page).xpath(f"//a[text()='{label}']/@href")
        assert "mosses" in text(client.get(link))


def test_a_search_shows_only_its_results_and_names_its_filters(client):
    make_branch("urn:example:", title="Maps")
    page = text(client.get("/", {"q": "isbn", "kind": "formal"}))
    assert ("name that lasts" in page, "Maps" in page) == (False, False)
    assert "Only namespaces that are: Formal" in page


def test_recorded_names_are_found_first_unless_the_query_is_a_nid(client):
    make_branch("urn:example:")
    record("urn:example:1", title="Books by ISBN")
    assert headings(client.get("/", {"q": "books"}))[0] == "Recorded here"
    assert headings(client.get("/", {"q": "ISBN"}))[1:] == ["Recorded here"]
