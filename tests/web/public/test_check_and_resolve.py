import pytest

from tests.factories import registered
from tests.pages import html, text

pytestmark = pytest.mark.django_db
RFC = "https://www.rfc-editor.org"


def test_the_failing_character_is_marked(client):
    page = html(client.post("/check/", {"urn": "urn:example:ok\r\n\r\nurn:example:a<b\r\n"}))
    assert page.xpath("//mark/text()") == ["<"]
    assert page.get_element_by_id("results").text == "1 of 2 are valid"


def test_a_list_past_the_limit_is_handed_back(client):
    page = client.post("/check/", {"urn": "urn:ex:a\n" * 10_001})
    assert "limited to 10,000" in text(page)
    assert html(page).findtext(".//textarea").count("urn:ex:a") == 10_001


def test_a_long_list_is_a_table_in_order_and_stays_text(client):
    names = [f"urn:example:{number}" for number in range(120)] + ["</textarea><b>&amp;é"]
    page = html(client.post("/check/", {"urn": "\r".join(names)}))
    assert [each.text_content() for each in page.xpath("//tbody//code")] == names
    assert page.findtext(".//textarea").split() == names
    assert page.get_element_by_id("results").text == "120 of 121 are valid"


def test_two_urns_are_compared(client):
    page = client.get("/check/", {"a": "urn:isbn:0-00-000000-0", "b": "urn:isbn:9780000000002"})
    assert "by their namespace’s own rules" in text(page)
    page = text(client.get("/check/", {"a": "x", "b": "<urn:ex:a>"}))
    assert "starts with" in page
    assert "position" not in page


def test_n2l_redirects(client):
    reply = client.get("/uri-res/N2L?urn:ietf:rfc:8141")
    assert reply.status_code == 303
    assert reply["Location"].startswith(RFC)
    assert "8141" in reply["Location"]


@pytest.mark.parametrize("service", ["N2L", "N2Ls", "N2C"])
def test_equivalent_names_get_the_same_answer(client, service):
    a, b = (client.get(f"/uri-res/{service}?{urn}") for urn in ("urn:ietf:rfc:1", "URN:IETF:RFC:1"))
    assert a.status_code < 400
    assert (a.content, a.get("Location")) == (b.content, b.get("Location"))


def test_a_registered_template_and_the_q_component(client, owner, expert):
    registered(owner, expert, resolver="https://example.org/s/{NSS}")
    reply = client.get("/uri-res/N2Ls?urn:herbarium:a%2cb?=page=2")
    assert reply["Content-Type"] == "text/uri-list"
    assert reply.text == "# urn:herbarium:a%2Cb\r\nhttps://example.org/s/a%2Cb?page=2\r\n"


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("N2L?", 400),
        ("N2L?urn:isbn:1", 400),
        ("N2L?urn:example:a%00", 404),
        ("N2L?urn:nothing:a", 404),
        ("N2R?urn:ietf:rfc:1", 404),
    ],
)
def test_refusals(client, address, status):
    assert client.get(f"/uri-res/{address}").json()["status"] == status


def test_a_browser_sees_where_an_fdc_name_leads(client):
    urn = "urn:fdc:example.org:2002:a?+r"
    target = f"http://example.org/uri-res/N2L?{urn}"
    assert client.get(f"/uri-res/N2L?{urn}")["Location"] == target
    page = client.get(f"/uri-res/N2L?{urn}", headers={"Accept": "text/html,*/*"})
    assert (page.status_code, html(page).xpath("//main//a/@href")) == (200, [target])
    assert "Accept" in page["Vary"]
