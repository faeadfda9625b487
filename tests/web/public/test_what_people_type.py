import pytest

from tests.factories import registered
from tests.pages import html, text

pytestmark = pytest.mark.django_db


def test_a_list_is_tidied_and_the_page_says_so(client):
    page = client.post("/check/", {"urn": '<urn:example:a>, "urn:example:b,c" urn:oid:1.3'})
    assert "3 of 3 are valid" in text(page)
    assert "were left out" in text(page)
    assert "were left out" not in text(client.post("/check/", {"urn": "urn:example:a\n"}))


def test_the_api_stays_strict(client):
    assert not client.get("/api/v1/urns/check/", {"urn": "<urn:example:a>"}).json()["valid"]


@pytest.mark.parametrize(("address", "key"), [("/check/", "urn"), ("/", "q")])
def test_a_bare_identifier_gets_its_urn_suggested_if_that_is_valid(client, address, key):
    assert "urn:isbn:978-0-00-000000-2" in text(client.get(address, {key: "978-0-00-000000-2"}))
    assert "urn:isbn:" not in text(client.get(address, {key: "978-0-00-000000-3"}))


def test_search_looks_inside_brackets(client):
    page = text(client.get("/", {"q": "<urn:oid:1.3>"}))
    assert "a search for urn:oid:1.3" in page
    assert "Valid." in page


def test_a_name_that_no_rule_checked_is_not_shown_in_green(client):
    page = client.get("/check/", {"urn": "urn:example:urn:example:nonsense"})
    assert html(page).xpath("//*[contains(@class, 'verdict')]//span/@class") == ["badge"]
    assert "Nothing more was checked" in text(page)
    assert "“urn:” stands twice" in text(page)


def test_nothing_speaks_of_position_0_or_of_a_draft(client):
    page = text(client.post("/check/", {"urn": "hello\nurn:example:a"}))
    assert "position" not in page
    assert "draft-06" not in page


def test_a_namespaces_page_has_commands_that_quote_its_example(client, owner, expert):
    registered(
        owner, expert, examples="urn:herbarium:o'brien&co", resolver="https://example.org/{NSS}"
    )
    commands = html(client.get("/namespaces/herbarium/")).xpath("//*[@id='curl']//pre/text()")
    assert commands[0].endswith("""--data-urlencode 'urn=urn:herbarium:o'"'"'brien&co'""")
    assert "/uri-res/N2L?urn:herbarium:" in commands[2]


def test_a_doubled_prefix_that_the_rules_accept_is_not_shown_in_green(client):
    page = client.get("/check/", {"urn": "urn:ogc:urn:ogc:nonsense"})
    assert html(page).xpath("//*[contains(@class, 'verdict')]//span/@class") == ["badge warn"]
