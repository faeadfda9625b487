import pytest

from tests.factories import registered
from tests.pages import html, press, text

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


def test_a_long_list_offers_to_show_only_what_is_wrong(client):
    good, wrong = ["urn:example:a", "urn:oid:1.2"] * 30, ["urn:isbn:1", "urn:nothing:a", "hello"]
    page = press(client, client.get("/check/"), "Check", urn="\n".join(good + wrong))
    assert "Show only the 3 that are wrong or doubtful" in text(page)
    left = html(page).xpath("//tbody/tr[not(@class='passes')]//*[contains(@class, 'badge')]/text()")
    assert left == ["Breaks the rules", "Unknown namespace", "Not a URN"]
    assert html(press(client, page, "Check", only_problems="on")).xpath("//input[@checked]")
    assert "Show only" not in text(press(client, page, "Check", urn="\n".join(good)))


@pytest.mark.parametrize("as_table", [False, True])
def test_a_name_that_no_rule_could_refuse_passes_and_says_so(client, as_table):
    result = checked(client, "urn:example:a", as_table)
    assert result.xpath(".//*[@class='badge good']/text()") == ["Valid"]
    assert "well formed" in result.text_content().lower()


def test_a_finding_is_told_in_words_and_its_code_is_left_to_the_api(client):
    urn = {"urn": "urn:isbn:9780306406158"}
    (finding,) = client.get("/api/v1/urns/check/", urn).json()["findings"]
    page = text(client.get("/check/", urn))
    assert (finding["message"] in page, finding["code"] in page) == (True, False)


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


def checked(client, typed, as_table):
    """Return the card or the row of the last entry, and how many there are of those."""
    others = ["urn:oid:1.2"] * (55 if as_table else 0)
    page = html(client.post("/check/", {"urn": "\n".join([*others, typed])}))
    results = page.xpath("//tbody/tr") if as_table else page.find_class("verdict")
    assert len(results) == len(others) + 1
    assert not any("left out" in each.text_content() for each in results[:-1])
    return results[-1]


@pytest.mark.parametrize("as_table", [False, True])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("urn:isbn: 978-0-306-40615-7", ["urn:isbn:978-0-306-40615-7"]),
        ("urn:isbm:978-0-306-40615-7", ["urn:isbn:978-0-306-40615-7"]),
        ("urn:isbm:", ["urn:isbn:"]),
        ("urm:oid:1.2", ["urn:oid:1.2"]),
        ("urn:isbn:", []),
        ("urn:urn-9:a", []),
        ("urn:nothing-like-it:a", []),
        ("urn:example:two words", []),
    ],
)
def test_a_slip_is_one_entry_and_leads_to_what_was_meant(client, typed, meant, as_table):
    result = checked(client, typed, as_table)
    assert result.xpath(".//*[starts-with(text(), 'Did you mean')]/a/code/text()") == meant


@pytest.mark.parametrize("as_table", [False, True])
@pytest.mark.parametrize(
    ("typed", "is_said"),
    [("urn:example:Inc.", True), ("(urn:example:Inc.)", True), ("<urn:example:Inc.>.", False)],
)
def test_an_entry_says_that_its_full_stop_was_left_out(client, typed, is_said, as_table):
    said = checked(client, typed, as_table).text_content()
    assert ("The final “.” was left out." in said) == is_said


def test_a_comparison_says_that_a_full_stop_was_left_out(client):
    page = text(client.get("/check/", {"a": "urn:example:Inc", "b": "urn:example:Inc."}))
    assert "Second URN: The final “.” was left out." in page
    assert "First URN: The final" not in page


def test_enter_in_a_field_of_compare_leads_to_the_comparison(client):
    form = html(client.get("/check/")).xpath("//main//form")[0]
    assert form.xpath(".//input/@name") == ["a", "b"]  # In no other field does Enter send it.
    default = form.xpath(".//button")[0]
    assert (default.get("name"), default.get("formaction")) == ("compare", "/check/#compare")
