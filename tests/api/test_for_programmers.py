import pytest

from tests.factories import registered
from tests.pages import html
from urnkit.registration import write_template

pytestmark = pytest.mark.django_db
CHECK, LINT = "/api/v1/urns/check/", "/api/v1/templates/lint/"


def test_a_batch_as_plain_text(client):
    body = "\ufeffurn:oid:1.3\r\n\r\n urn:oid:1.3\nurn:example:é".encode()
    results = client.post(CHECK, body, "text/plain").json()["results"]
    assert [(each["input"], each["valid"]) for each in results] == [
        ("urn:oid:1.3", True),
        (" urn:oid:1.3", False),
        ("urn:example:é", False),
    ]


@pytest.mark.parametrize(
    ("body", "cause"), [(b"\xff\xfe", "UTF-8"), (b"a\n" * 10_001, "10,000"), (b"a\0", "NUL")]
)
def test_a_bad_plain_batch_is_refused(client, body, cause):
    reply = client.post(CHECK, body, "text/plain")
    assert reply.status_code == 400
    assert cause in reply.text


def test_a_registered_template_passes_only_as_published(client, owner, expert):
    document = write_template(registered(owner, expert).current.template)
    assert client.post(LINT, document, "text/plain").json()["ok"] is False
    assert client.post(f"{LINT}?published=true", document, "text/plain").json()["ok"] is True


def test_the_manual_has_every_operation_and_no_script_or_dead_link(client):
    page = html(client.get("/api/v1/docs/"))
    schema = client.get("/api/v1/schema/", headers={"Accept": "application/json"}).json()
    ids = set(page.xpath("//@id"))
    assert {
        each["operationId"] for path in schema["paths"].values() for each in path.values()
    } <= ids
    assert {link[1:] for link in page.xpath("//a[starts-with(@href, '#')]/@href")} <= ids
    assert not page.xpath("//script")
