"""The links that people cite, in every shape, and those that have been damaged on the way."""

import pytest

from tests.factories import make_branch, record
from tests.pages import html, text

URN, ENCODED, URL = "urn:example:r:Map", "urn%3Aexample%3Ar%3AMap", "https://example.org/map"
SHAPES = ["/", "/uri-res/N2L?", "/resolve?urn=", "/?identifier=", "/redirect/"]
SHAPES += ["/urn/resolver.pl?urn=", "/resolve?lang=sv&urn="]
BROWSER = {"Accept": "text/html"}


@pytest.fixture(autouse=True)
def _name(owner):
    make_branch("urn:example:r:", owner, organisation="Example Library")
    record(URN, urls=[URL])


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_resolves_for_any_origin(client, shape):
    for urn in (URN, ENCODED, URN.replace("urn", "URN")):
        reply = client.get(shape + urn)
        assert (reply.status_code, reply["Location"]) == (303, URL)
        assert reply["Access-Control-Allow-Origin"] == "*"
    assert client.options(shape + URN).status_code == 204
    assert client.get(f"{shape}{URN}x").json()["status"] == 404


@pytest.mark.parametrize("shape", [each for each in SHAPES if "?" in each])
def test_a_query_keeps_a_plus_and_an_escape(client, shape):
    record(f"{URN}+%2F", urls=[f"{URL}2"])
    for urn in (f"{URN}+%2F", f"{ENCODED}%2B%252F&fbclid=abc"):
        assert client.get(shape + urn)["Location"] == f"{URL}2"


@pytest.mark.parametrize(
    "link",
    [
        f"/uri-res/N2L?{URN}&fbclid=abc",
        f"/uri-res/N2L?{URN}?utm_source=a",
        *(f"/{URN}{stray}" for stray in (".", "/", ").", "%20", "%E2%80%9D", "%3E,", "%0A")),
        f"/resolve?urn=%3C{URN}%3E",
        *(f"http://127.0.0.1:8000/{stray}{URN}" for stray in ("/", "%20", "%3C", "%E2%80%9C")),
        "/urn:example:r:map",
        "/URN:EXAMPLE:R:MAP",
        "/urn:example:r:%20Map",
    ],
)
def test_a_near_miss_is_offered_the_name_and_is_not_redirected(client, link):
    page = client.get(link, headers=BROWSER)
    assert page.status_code in (400, 404)
    assert f"/{URN}" in html(page).xpath("//main//a/@href")
    assert client.get(link).json()["did_you_mean"] == URN


def test_any_other_miss_says_who_keeps_the_branch_and_tells_no_secret(client):
    record("urn:example:r:secret", state="reserved")
    for nss in ("other", "secret."):
        page = client.get(f"/urn:example:r:{nss}", headers=BROWSER)
        assert ("kept by Example Library" in text(page), "Did you" in text(page)) == (True, False)
    assert client.get("/urn:example:r:other").json()["branch"] == "urn:example:r:"


def test_a_page_and_a_tombstone_say_which_link_to_cite(client):
    link = f'<http://127.0.0.1:8000/{URN}>; rel="cite-as"'
    assert client.get(f"/names/{URN}")["Link"] == link
    record(URN, update=True, state="withdrawn", reason="Lost.")
    assert {client.get(f"/{URN}", headers=each)["Link"] for each in (BROWSER, {})} == {link}


@pytest.fixture
def twins():
    """Two names that a decoded path could not tell apart."""
    record("urn:example:r:e/f", title="Plain", urls=[f"{URL}/plain"])
    record("urn:example:r:e%2Ff", title="Escaped", urls=[f"{URL}/escaped"])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("link", "end"),
    [
        ("urn:example:r:e/f", "plain"),
        ("urn%3Aexample%3Ar%3Ae%2Ff", "plain"),
        ("urn:example:r:e%2Ff", "escaped"),
        ("urn:example:r:e%2ff", "escaped"),
        ("urn%3Aexample%3Ar%3Ae%252Ff", "escaped"),
    ],
)
def test_an_escape_is_part_of_the_name(client, twins, shape, link, end):
    assert client.get(shape + link)["Location"] == f"{URL}/{end}"


@pytest.mark.parametrize(
    ("nss", "meant"), [("e/f", "e/f"), ("e%2Ff", "e%2Ff"), ("e%252Ff", "e%2Ff"), ("%4Dap", "Map")]
)
def test_pages_and_the_dnbs_routes_tell_them_apart_too(client, twins, nss, meant):
    cited = client.get(f"/names/urn:example:r:{nss}")["Link"]
    assert cited == f'<http://127.0.0.1:8000/urn:example:r:{meant}>; rel="cite-as"'
    assert client.get(f"/v2/urns/urn/urn:example:r:{nss}").json()["urn"] == f"urn:example:r:{meant}"


def test_a_link_with_a_needless_escape_is_only_offered_the_name(client):
    reply = client.get("/urn:example:r%3AMap")
    assert (reply.status_code, reply.json()["did_you_mean"]) == (404, URN)
