import pytest

from namespaces import workflow
from namespaces.models import Namespace, Status
from tests.factories import approve_and_register, registered, revision_of
from tests.pages import html, press, text

pytestmark = pytest.mark.django_db


def found(client, **query):
    return html(client.get("/", query)).xpath("//tbody/tr/th/a/text()")


def test_search_ranks_the_exact_nid_first_and_reads_templates(client, owner, expert):
    registered(owner, expert, "aaa", purpose="Unlike EPC, it names Farnkräuter.")
    assert found(client, q="EPC") == ["epc", "epcglobal", "aaa"]
    assert found(client, q="names farnkrauter") == found(client, q="farn") == ["aaa"]
    assert found(client, q="epc", origin="local") == ["aaa"]
    assert found(client, q="zebras quaggas") == found(client, q="'\"*&|") == []
    assert len(found(client, kind="informal")) == 8
    assert found(client, q="rfc4198") == found(client, q="RFC 4198") == ["fdc"]


def test_search_offers_a_free_nid_and_judges_a_urn(client):
    assert "Request it" in text(client.get("/", {"q": "herbarium"}))
    assert "Request it" not in text(client.get("/", {"q": "isbn"}))
    assert "Breaks the rules" in text(client.get("/", {"q": "urn:isbn:9780000000003"}))


def test_an_entry_with_no_template_links_to_its_source(client):
    page = client.get("/namespaces/DOI/")
    assert "No template is on file" in text(page)
    assert html(page).xpath("//a[@href='https://www.iana.org/assignments/urn-formal/doi']")
    assert html(page).find_class("railroad-diagram")


def test_every_version_keeps_its_address_and_any_two_compare(client, owner, expert):
    namespace = registered(owner, expert, purpose="Names ferns.")
    for purpose in ("Names mosses.", "Names lichens."):
        approve_and_register(revision_of(namespace, owner, purpose=purpose), expert)
    assert "Names ferns." in text(client.get("/namespaces/herbarium/versions/1/"))
    page = html(client.get("/namespaces/herbarium/compare/?a=1&b=3"))
    assert (page.findtext(".//del"), page.findtext(".//ins")) == ("ferns.", "lichens.")
    assert client.get("/namespaces/herbarium/compare/?a=1&b=4").status_code == 404


def test_an_earlier_version_shows_nothing_of_a_later_one(client, owner, expert):
    first = {"title": "Ferns", "abnf": "NSS = 1*DIGIT", "examples": "urn:herbarium:1"}
    later = {"title": "Quillworts", "abnf": "NSS = 1*alphanum", "examples": "urn:herbarium:quill"}
    namespace = registered(owner, expert, **first)
    approve_and_register(revision_of(namespace, owner, registrant="Quill Club", **later), expert)
    Namespace.objects.filter(pk=namespace.pk).update(registered="2020-01-01")
    page = client.get("/namespaces/herbarium/versions/1/")
    assert html(page).find_class("lead")[0].text == "Ferns"
    assert [each for each in ("quill", "alphanum", "updated on") if each in page.text.lower()] == []
    assert "Names were checked against its rules" in text(page)


def test_a_deprecated_namespace_says_why_and_stays_listed(client, owner, expert, registrar):
    oid = Namespace.objects.get(nid="oid")
    workflow.set_status(registered(owner, expert), registrar, Status.DEPRECATED, "Merged.", oid)
    assert "Its successor is oid. Reason: Merged." in text(client.get("/namespaces/herbarium/"))
    assert found(client, status="deprecated") == ["herbarium"]


def test_maintainers_add_and_remove_each_other(as_, owner, outsider, expert):
    registered(owner, expert)
    client = as_(owner)
    page = client.get("/namespaces/herbarium/maintainers/")
    assert "last maintainer" in text(press(client, page, "Leave"))
    invited = press(client, page, "Invite a maintainer", email="no@example.org")
    assert "no@example.org" not in text(press(client, invited, "Cancel"))
    press(client, page, "Invite a maintainer", email=outsider.email.upper())
    press(as_(outsider), as_(outsider).get("/requests/mine/"), "Accept")
    press(client, page, "Leave")
    assert list(Namespace.objects.get(nid="herbarium").maintainers.all()) == [outsider]
