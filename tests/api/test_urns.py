import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from namespaces.caching import invalidation
from tests.factories import TEXTS, registered
from urnkit.grammar.verdicts import check_urn
from urnkit.registration import Template, write_template

CHECK = "urns/check/"


def test_a_full_result(api):
    assert api(CHECK, urn="URN:FDC:Example.org:2002:caf%c3%a9?+r?=q#") == {
        "input": "URN:FDC:Example.org:2002:caf%c3%a9?+r?=q#",
        "valid": True,
        "status": "conforming",
        "nid": "fdc",
        "origin": "iana",
        "nss": "Example.org:2002:caf%C3%A9",
        "r_component": "r",
        "q_component": "q",
        "f_component": "",
        "normalized": "urn:fdc:Example.org:2002:caf%C3%A9?+r?=q#",
        "display": "urn:fdc:Example.org:2002:café?+r?=q#",
        "equivalence_key": "urn:fdc:example.org:2002:caf%C3%A9",
        "parts": {"ProviderId": "Example.org", "DateId": "2002", "ResourceId": "caf%C3%A9"},
        "name": None,
        "branch": None,
        "accepted_by": ["rfc8141", "rfc2141", "draft-06"],
        "findings": [],
    }


def test_a_batch_keeps_its_order(api):
    urns = ["", "urn:ex:a\n", "urn:nothing:a", "urn:3gpp:a", "urn:oid:1.3", "urn:oid:x"]
    statuses = [each["status"] for each in api(CHECK, {"urns": urns})["results"]]
    assert statuses == ["malformed"] * 2 + [
        "unregistered",
        "registered",
        "conforming",
        "nonconforming",
    ]


def test_a_new_grammar_is_enforced_at_once(api, owner, expert):
    assert api(CHECK, urn="urn:herbarium:x")["status"] == "unregistered"
    registered(owner, expert, abnf="NSS = 1*DIGIT")
    assert api(CHECK, urn="urn:herbarium:x")["status"] == "nonconforming"


@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_batch_of_any_size_is_json(api, count):
    assert len(api(CHECK, {"urns": ["urn:oid:1"] * count})["results"]) == count


def test_a_check_takes_no_query(api, monkeypatch, django_assert_num_queries):
    api(CHECK, urn="urn:oid:1")
    monkeypatch.setattr(invalidation, "POLL_SECONDS", 3600)
    with django_assert_num_queries(0):
        api(CHECK, urn="urn:isbn:2")


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({"urns": ["a"] * 10_001}, 400, "10,000"),
        ({"urns": ["a", "b" * 4_097]}, 400, "Item 1: A URN is limited to 4,096"),
        ({"urns": ["a" * 4000] * 600}, 413, "2 MB"),
        ({"urns": [None]}, 400, "not a string"),
        ({"urns": "urn:ex:a"}, 400, "list"),
        ('{"urns": ["\\ud800"]}', 400, "surrogate"),
        ('{"urns": ["\\u0000"]}', 400, "NUL"),
        ("[" * 100_000, 400, "nested"),
        ("[]", 400, "dictionary"),
        ("null", 400, "No data"),
        (b"\xff", 400, "JSON"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_batch_names_the_cause(api, body, status, cause):
    assert cause in api(CHECK, body, status)["detail"]


def test_a_batch_has_a_budget(api, monkeypatch):
    monkeypatch.setattr(check_urn, "BATCH_SECONDS", -1)
    assert "in parts" in api(CHECK, {"urns": ["urn:oid:1"]}, 400)["detail"]


def test_the_length_limit(api):
    assert api(CHECK, urn="urn:example:".ljust(4096, "a"))["valid"]
    assert "4,096" in api(CHECK, urn="urn:example:".ljust(4097, "a"), status=400)["detail"]


@pytest.mark.parametrize(
    ("a", "b", "basis"),
    [
        ("URN:Nothing:a%2c", "urn:nothing:a%2C#f", "generic"),
        ("urn:isbn:0-00-000000-0", "urn:isbn:9780000000002", "namespace"),
        ("urn:example:a", "urn:example:A", None),
    ],
)
def test_compare(api, a, b, basis):
    assert api("urns/compare/", a=a, b=b) == {"equivalent": bool(basis), "basis": basis}


def test_compare_refuses_a_malformed_urn(api):
    assert api("urns/compare/", a="urn:ex:a", b="urn:ex:", status=400)["errors"][0]["field"] == "b"


def test_lint_takes_the_body_whatever_its_type(api):
    body = write_template(Template.from_texts(TEXTS, nid="isbn", version=1))
    form = "application/x-www-form-urlencoded"  # what curl --data-binary sends
    (result,) = api("templates/lint/", body, content_type=form)["results"]
    assert result["template"]["purpose"] == TEXTS["purpose"]
    assert result["findings"][0]["code"] == "nid-registered"
    assert "PDF" in api("templates/lint/", b"%PDF-1.7", 400, "application/pdf")["detail"]


def test_lint_takes_a_file_from_a_form_too(client, db):
    body = write_template(Template.from_texts(TEXTS, nid="free", version=1))
    reply = client.post("/api/v1/templates/lint/", {"file": SimpleUploadedFile("t", body.encode())})
    assert reply.json()["results"][0]["template"]["additional_information"] is None


def test_a_very_large_reply_is_streamed_and_says_the_same(db, monkeypatch):
    def post():
        urns = {"urns": [f"urn:oid:1.3.{number}" for number in range(120)]}
        return Client().post("/api/v1/urns/check/", urns, "application/json")

    whole = post()
    monkeypatch.setattr("namespaces.api.check_replies.BYTES_IN_MEMORY", 1_000)
    streamed = post()
    assert (streamed.streaming, streamed.getvalue()) == (True, whole.content)
