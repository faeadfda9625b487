"""The one list of a branch's dead addresses, across its hosts."""

import pytest

from namespaces.models import Link
from tests.factories import make_branch, make_depositor, record
from tests.pages import html, press, text

E = "urn:example:"


@pytest.fixture
def branch(owner):
    return make_branch(E, owner)


def listed(client, branch):
    """The addresses on each page."""
    pages, query = [], [""]
    while query:
        page = html(client.get(f"/branch/{branch.pk}/links/dead/{query[0]}"))
        pages.append(page.xpath("//tbody/tr/td[1]/a/@href"))
        query = page.xpath("//a[@rel='next']/@href")
    return pages


def test_the_pages_list_each_once_and_the_broken_first(branch, as_, owner, outsider):
    name, north = record(f"{E}1"), make_depositor(branch, "North", account=outsider)
    links = Link.objects.bulk_create(
        Link(
            name=name,
            branch=branch,
            url=f"https://host{number % 7}.example.org/{number}",
            health=["failing", "ok", "broken", "unknown"][number % 4],
            depositor=north if number < 4 else None,
        )
        for number in range(440)
    )
    name.links.create(branch=branch, url="https://example.org/", health="broken", is_former=True)
    urls = [each.url for each in links]
    dead = urls[2::4] + urls[::4]
    assert listed(as_(owner), branch) == [dead[:100], dead[100:200], dead[200:]]
    assert listed(as_(outsider), branch) == [[urls[2], urls[0]]]


def test_vouching_leads_back_to_the_list(branch, as_, owner):
    record(f"{E}1").links.create(branch=branch, url="https://example.org/", health="broken")
    client = as_(owner)
    page = html(client.get(f"/branch/{branch.pk}/links/dead/"))
    (form,) = page.xpath("//a[.='Vouch for it']/@href")
    back = press(client, client.get(form), "Vouch for this address")
    assert "No check has found a dead address" in text(back)


@pytest.mark.parametrize("after", ["ok-1", "broken", "broken-" + "9" * 30])
def test_a_page_that_cannot_exist(branch, as_, owner, after):
    assert as_(owner).get(f"/branch/{branch.pk}/links/dead/", {"after": after}).status_code == 404
