import pytest

pytestmark = pytest.mark.django_db
NIDS = "/api/v1/nids/"
XML = "/assignments/urn-namespaces/urn-namespaces.xml"


@pytest.mark.parametrize("path", [NIDS, XML, "/guide/"])
def test_head_has_the_etag_and_the_304_of_get(client, path):
    etag = client.get(path)["ETag"]
    assert client.head(path)["ETag"] == etag
    assert client.head(path, headers={"If-None-Match": etag}).status_code == 304


@pytest.mark.parametrize(
    ("accept", "given"),
    [
        ("application/json;q=0.5, text/plain", "text/plain"),
        ("text/plain;q=0.5, application/json", "application/json"),
        ("text/plain;q=0.1, */*", "application/json"),
        ("application/json; Q=0, */*", "text/plain"),
        ("text/*;q=0.9, */*;q=0.2", "text/plain"),
        ("text/plain; charset=utf-8, */*", "text/plain"),
        ("text/plain, application/json", "application/json"),
        ("text/plain;q=nan", "text/plain"),
        ("text/html,*/*;q=0.8", "application/json"),
        ("text/plain;q=0", "application/problem+json"),
    ],
)
def test_the_weights_in_accept(client, accept, given):
    assert client.get(NIDS, headers={"Accept": accept})["Content-Type"].split(";")[0] == given


@pytest.mark.parametrize(
    ("accept", "given"),
    [
        ("gzip;q=0", None),
        ("br, gzip ; q=0.000, *", None),
        ("gzip;q=0.2, identity", None),
        ("", None),
        ("GZIP;q=0.5", "gzip"),
        ("*", "gzip"),
    ],
)
def test_the_weights_in_accept_encoding(client, accept, given):
    reply = client.get(NIDS, headers={"Accept-Encoding": accept})
    assert (reply.get("Content-Encoding"), "Accept-Encoding" in reply["Vary"]) == (given, True)


@pytest.mark.parametrize(
    "path", [NIDS, XML, "/uri-res/N2L?urn:ietf:rfc:1", "/feeds/changes.atom", "/api/v1/nothing/"]
)
def test_a_preflight_succeeds(client, path):
    asking = {"Origin": "https://example.org", "Access-Control-Request-Method": "GET"}
    reply = client.options(path, headers=asking)
    assert reply.status_code in (200, 204)
    assert reply["Access-Control-Allow-Origin"] == "*"
    assert "GET" in reply["Access-Control-Allow-Methods"]
    assert "If-None-Match" in reply["Access-Control-Allow-Headers"]


def test_a_redirected_post_keeps_its_body(client, settings):
    body = {"urns": ["urn:example:a"]}
    reply = client.post("/api/v1/urns/check", body, "application/json", follow=True)
    assert reply.redirect_chain == [("/api/v1/urns/check/", 308)]
    assert reply.json()["results"][0]["valid"]
    assert client.get("/check").status_code == 301


def test_so_does_one_that_is_sent_on_to_https(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert (client.post("/check/").status_code, client.get("/check/").status_code) == (308, 301)
