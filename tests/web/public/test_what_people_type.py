import pytest

from namespaces.models import Name
from tests.factories import make_branch, registered
from tests.pages import form_data, html, press, text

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
    page = text(client.get(address, {key: "978-0-00-000000-3"}))
    assert ("urn:isbn:" in page, "check digit" in page, "Request it" in page) == (
        False,
        True,
        False,
    )


def test_search_looks_inside_brackets(client):
    page = text(client.get("/", {"q": "<urn:oid:1.3>"}))
    assert "a search for urn:oid:1.3" in page
    assert "It follows its namespace’s rules." in page


def test_a_name_that_no_rule_checked_still_gets_its_warning(client):
    page = client.get("/check/", {"urn": "urn:example:urn:example:nonsense"})
    assert html(page).xpath("//*[contains(@class, 'verdict')]//span/@class") == ["badge warn"]
    assert "nothing more was checked" in text(page)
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


@pytest.mark.parametrize(
    ("typed", "count"),
    [
        ("urn:doi:10.1000/182,\nurn:oid:1.2,", "2 of 2"),
        ("urn:example:a,urm:isbn:0306406152,urn:oid:1.2", "2 of 3"),
        ("urn:isbn:978-0-306-40615-7, 978-0-306-40615-7, isbn:123, urn:oid:1.2", "2 of 4"),
        ("https://example.org/urn:oid:1.2 urn:nbn:de:101:1-2020010100000000000000.", "2 of 2"),
    ],
)
def test_each_piece_of_a_paste_is_counted(client, typed, count):
    page = text(client.post("/check/", {"urn": typed}))
    assert f"{count} are valid" in page
    assert "check digit" not in page


def test_comparing_warns_of_an_invalid_name_and_keeps_the_list(client):
    pair = {"a": "urn:isbn:97803064061--57", "b": "urn:isbn:9780306406157"}
    page = press(client, client.get("/check/"), "Compare", urn="urn:oid:1.2", **pair)
    assert "urn:isbn:97803064061--57 is not a valid URN" in text(page)
    assert form_data(html(page), "Check")[1]["urn"] == "urn:oid:1.2"
    assert "There is a problem" not in text(press(client, client.get("/check/"), "Compare", **pair))


@pytest.mark.parametrize(
    ("query", "first"),
    [
        ("ISBNs", "isbn"),
        ("namespace for ISBNs", "isbn"),
        ("OIDs", "oid"),
        ("isbn zzzzzz", "isbn"),
        ("https://example.org/urn:issn:1234-5679", "issn"),
    ],
)
def test_search_finds_what_was_meant(client, query, first):
    assert html(client.get("/", {"q": query})).xpath("//tbody//th/a/text()")[0] == first


def test_the_api_is_in_the_header(client):
    assert "API" in html(client.get("/")).xpath("//header//a/text()")


def test_a_name_is_added_from_a_link(as_, owner):
    client, branch = as_(owner), make_branch("urn:example:r:", owner)
    page = client.get(f"/branch/{branch.pk}/add/")
    press(client, page, "Add the name", urn="<https://example.org/urn:example:r:1>.")
    assert Name.objects.get().urn == "urn:example:r:1"


def test_a_name_is_not_added_with_or_without_its_full_stop_unasked(as_, owner):
    client, branch = as_(owner), make_branch("urn:example:r:", owner)
    page = press(
        client, client.get(f"/branch/{branch.pk}/add/"), "Add the name", urn="urn:example:r:Inc."
    )
    assert "Did you mean urn:example:r:Inc?" in text(page)
    page = press(client, page, "Add the name", urn="<urn:example:r:Inc.>")
    assert "as in a sentence" in text(page)
    assert not Name.objects.exists()
    press(client, page, "Add the name")
    assert Name.objects.get().urn == "urn:example:r:Inc."


def test_a_namespaces_page_completes_an_example_that_is_only_an_nss(client, owner, expert):
    registered(owner, expert, abnf="NSS = 1*DIGIT", examples="17", counterexamples="x")
    page = html(client.get("/namespaces/herbarium/"))
    assert "urn:herbarium:17" in page.get_element_by_id("names-that-match").text.split()
    assert page.get_element_by_id("names-that-fail").text.split() == ["urn:herbarium:x"]
    assert "urn=urn:herbarium:17" in page.get_element_by_id("curl").text_content()
