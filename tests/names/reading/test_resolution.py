import pytest

from namespaces.names.branches.upkeep import change_settings
from registry.http.read_only import READ_CACHE
from tests.factories import FDC, make_branch, record, registered
from tests.pages import text

A = f"{FDC}2024:a"
URLS = ["https://example.org/a?v=1", "https://example.com/a"]


def leads(client, address):
    reply = client.get(address)
    return reply.get("Location", reply.status_code)


@pytest.mark.parametrize("start", ["/uri-res/N2L?", "/uri-res/i2l?", "/"])
def test_a_recorded_name_answers_in_any_spelling(client, branch, start):
    record(A, urls=URLS)
    assert leads(client, f"{start}URN:fdc:EXAMPLE.org:2024:a") == URLS[0]
    assert leads(client, f"{start}{A}?+r?=page=2") == URLS[0] + "&page=2"


def test_the_other_services(client, branch):
    record(A, title="Ferns", urls=URLS)
    assert client.get(f"/uri-res/I2Ls?{A}").text.split("\r\n") == [f"# {A}", *URLS, ""]
    described = client.get(f"/uri-res/n2c?{A}").json()
    assert (described["locators"], described["name"]["title"]) == (URLS, "Ferns")


def test_a_name_with_no_address_leads_to_its_page(client, owner):
    make_branch("urn:example:", owner)
    name = record("urn:example:caf%c3%a9/../a%2Cb", title="Odd")
    page = leads(client, name.resolver_address())
    assert page.endswith("/names/urn:example:caf%25C3%25A9%2F..%2Fa%252Cb")
    assert "Odd" in text(client.get(page))


def test_a_tombstone(client, branch):
    record(A, urls=URLS, state="withdrawn", reason="Burnt.", successor=f"{FDC}2024:b")
    reply = client.get(f"/uri-res/N2L?{A}")
    assert (reply.status_code, reply.json()["reason"], reply.json()["successor"]) == (
        410,
        "Burnt.",
        f"{FDC}2024:b",
    )
    page = client.get(f"/{A}", headers={"Accept": "text/html"})
    assert (page.status_code, "Reason: Burnt." in text(page)) == (410, True)
    assert client.get(f"/uri-res/N2C?{A}").json()["locators"] == []


def test_a_provider_answers_for_its_own_names_and_a_reserved_one_is_unknown(client, branch):
    unknown = client.get(f"/uri-res/N2L?{A}")
    record(A, urls=URLS, state="reserved")
    assert (unknown.status_code, client.get(f"/uri-res/N2L?{A}").content) == (404, unknown.content)
    assert leads(client, "/urn:fdc:example.com:2024:a").startswith(
        "http://example.com/uri-res/N2L?"
    )


def test_the_record_then_the_nearest_branch_then_the_namespace(client, owner, expert):
    registered(owner, expert, resolver="https://example.org/namespace/{NSS}")
    make_branch("urn:herbarium:a:", owner, resolver="https://example.org/a/{NSS}")
    make_branch("urn:herbarium:a:b:", owner)
    make_branch("urn:herbarium:c:", owner, resolver="https://example.com", resolver_kind="rfc2169")
    record("urn:herbarium:a:b:1", urls=URLS)
    assert [leads(client, f"/urn:herbarium:{nss}") for nss in ("a:b:1", "a:b:2", "c:1", "z")] == [
        URLS[0],
        "https://example.org/a/a:b:2",
        "https://example.com/uri-res/N2L?urn:herbarium:c:1",
        "https://example.org/namespace/z",
    ]


def test_nothing_is_forwarded_to_this_site(client, branch, maintainer, settings):
    change_settings(branch, maintainer, resolver=settings.SITE_URL, resolver_kind="rfc2169")
    assert leads(client, f"/{A}") == 404


def test_no_answer_that_a_new_record_would_change_is_cached(client, owner):
    make_branch("urn:fdc:", owner)
    for accept, status in (("text/html", 200), ("application/json", 303)):
        reply = client.get(f"/{A}", headers={"Accept": accept})
        assert (reply.status_code, READ_CACHE in reply.wsgi_request.META) == (status, False)
