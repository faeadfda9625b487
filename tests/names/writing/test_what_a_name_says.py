"""Addresses, successors, standing, days and a branch's own columns, as every writer meets them."""

import pytest
from django.utils import timezone

from namespaces.models import Column, Name
from namespaces.names.branches.columns import save_column
from namespaces.names.branches.upkeep import change_settings
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.problems import RowsRefused
from namespaces.people.tokens import make_token
from namespaces.refusals import Refused
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from tests.factories import FDC, make_branch, record
from tests.pages import press, text

A, B = f"{FDC}2026:a", f"{FDC}2026:b"


def code_for(urn=A, by=OPERATOR, **fields):
    with pytest.raises(RowsRefused) as refusal:
        record(urn, by, update=True, **fields)
    return refusal.value.problems[0].code


def looked_up(client, urn=A, **query):
    return client.get("/api/v1/names/lookup/", {"urn": urn, **query}).json()


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ("https://bücher.example/ä", "https://xn--bcher-kva.example/%C3%A4"),
        ("https://b%C3%BCcher.example/a", "https://xn--bcher-kva.example/a"),
        ("https://example.org/1<2>;3", "https://example.org/1%3C2%3E;3"),
    ],
)
def test_an_address_becomes_a_uri_even_if_it_was_stored_raw(branch, client, given, stored):
    assert record(A, urls=[given]).urls == [stored]
    Name.objects.update(urls=[given])
    assert client.get(f"/uri-res/N2L?{A}")["Location"] == stored
    assert write_names([{"urn": A, "urls": [given]}], OPERATOR)[0].outcome == "unchanged"


def test_what_could_never_be_followed_is_refused(branch, settings):
    for path in (f"/{A}", f"/uri-res/N2L?{A.upper()[:8]}{A[8:]}"):
        assert code_for(urls=[settings.SITE_URL + path]) == "url-loop"
    assert code_for(urls=["https://example.org:99999/"]) == "url-invalid"
    assert code_for(title="a\0b") == "title-invalid"
    assert record(A, urls=[f"https://resolver.example.org/{A}", f"{settings.SITE_URL}/{B}"])


def test_a_successor_is_valid_public_and_no_circle(branch, maintainer, outsider, client):
    record(B, state="reserved")
    for successor in (B, "urn:isbn:1", "urn:nosuchnid:1"):
        assert code_for(successor=successor) == "successor-invalid"
    make_branch(f"{FDC}2020:", outsider)
    secret = record(f"{FDC}2020:x", state="reserved").urn
    (write,) = write_names([{"urn": A, "successor": secret}], maintainer)
    assert [each.code for each in write.advice] == ["successor-unrecorded"]
    later = record(B, update=True, state="assigned")
    record(A, update=True, successor=B.replace("example", "EXAMPLE"))
    assert f"Replaces{A}" in text(client.get(later.get_absolute_url()))
    assert code_for(B, successor=A) == "successor-invalid"


def test_a_check_warns_of_a_deprecated_or_withdrawn_name(branch, client):
    def warnings():
        reply = client.get("/api/v1/urns/check/", {"urn": A}).json()
        return reply["valid"], [each["code"] for each in reply["findings"]]

    record(A, standing="deprecated", urls=["https://example.org/a"])
    assert warnings() == (True, ["name-deprecated"])
    assert client.get(f"/{A}").status_code == 303
    assert record(A, update=True, state="withdrawn", reason="Lost.").standing == ""
    assert warnings() == (True, ["name-withdrawn"])


@pytest.mark.parametrize(
    ("given", "told"),
    [("2021", (None, "2021")), ("April 2021", (None, "2021-04")), ("unknown", (None, None))],
)
def test_a_day_says_no_more_than_is_known(branch, client, given, told):
    record(A, assigned=given)
    assert (looked_up(client)["assigned"], looked_up(client)["assigned_in"]) == told


@pytest.fixture
def columns(branch, maintainer):
    made = [
        Column(branch=branch, label="Kind", kind="choice", choices=["Map", "Plan"], required=True),
        Column(branch=branch, label="Source", kind="link"),
        Column(branch=branch, label="Note"),
    ]
    for each in made:
        save_column(each, maintainer)
    return made


def test_a_child_inherits_columns_and_each_value_must_fit(columns, client, outsider):
    make_branch(f"{FDC}2026:", outsider)
    assert code_for() == "value-missing"
    assert code_for(fields={"Kind": "Book"}) == "value-invalid"
    assert code_for(fields={"Kind": "Map", "Source": "javascript:x"}) == "value-invalid"
    assert code_for(fields={"Kind": "Map", "Shelf": "1"}) == "unknown-column"
    record(A, fields={"kind": "map", "Note": "Torn på mitten"})
    record(A, update=True, fields={"Kind": "Plan"})
    assert looked_up(client)["fields"] == {"Kind": "Plan", "Note": "Torn på mitten"}
    assert looked_up(client)["history"][-1]["changes"] == {
        "fields": [{"Kind": "Map"}, {"Kind": "Plan"}]
    }
    for words, count in (("torn", 1), ("PÅ", 1), (columns[2].key, 0)):
        found = client.get("/api/v1/names/", {"under": FDC, "q": words}).json()["results"]
        assert len(found) == count


def test_removing_or_renaming_a_column_loses_no_value(columns, maintainer, client):
    record(A, fields={"Kind": "Map", "Note": "Torn"})
    save_column(columns[0], maintainer, label="Sort")
    save_column(columns[2], maintainer, removed=True)
    record(A, update=True, fields={"Sort": "Plan"})
    assert looked_up(client)["fields"] == {"Sort": "Plan"}
    save_column(Column(branch=columns[0].branch, label="note"), maintainer)
    assert looked_up(client)["fields"] == {"Sort": "Plan", "note": "Torn"}
    for label in ("URL 2", "sort"):
        with pytest.raises(Refused, match="already"):
            save_column(Column(branch=columns[0].branch, label=label), maintainer)


def test_a_takedown_reaches_values_and_leaves_no_half_of_a_link(columns, client):
    said = {"Source": "https://example.org/quillon-zephyrine", "Note": "By Quillon Zephyrine"}
    record(A, fields={"Kind": "Map", **said})
    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert looked_up(client)["fields"] == {"Kind": "Map", "Note": "By [redacted]"}


def test_advice_is_shown_before_a_form_writes_and_with_the_apis_reply(owner, as_, client):
    branch, wrong = make_branch("urn:nbn:de:0000-", owner), "urn:nbn:de:0000-abc5"
    body = {"names": [{"urn": wrong}], "dry_run": True}
    token = {"Authorization": f"Bearer {make_token(owner)}"}
    reply = client.post("/api/v1/names/", body, "application/json", headers=token).json()
    assert reply["results"][0]["warnings"][0]["code"] == "nss-advice"
    page = as_(owner).get(f"/branch/{branch.pk}/add/")
    asked = press(page.client, page, "Add the name", urn=wrong)
    assert ("Check this first" in text(asked), Name.objects.count()) == (True, 0)
    press(page.client, asked, "Add the name")
    assert Name.objects.get().urn == wrong


def test_minting_passes_over_a_child_of_any_size(owner):
    branch = make_branch("urn:example:big:", owner, mint="{sequence}")
    make_branch("urn:example:big:2", owner)
    change_settings(branch, OPERATOR, next_number=1_999_999)
    assert mint_names(branch, OPERATOR, [{}, {}]) == [
        f"urn:example:big:{n}" for n in (1_999_999, 3_000_000)
    ]


def test_a_pattern_has_months_and_days_but_no_idle_check_digit(owner):
    branch = make_branch("urn:nbn:fi-x", owner, mint="{month}{day}-{sequence}")
    assert mint_names(branch, OPERATOR, [{}]) == [f"urn:nbn:fi-x{timezone.now():%m%d}-1"]
    with pytest.raises(Refused, match="No check digit applies"):
        change_settings(branch, OPERATOR, mint="{sequence}{check}")


def test_a_long_history_says_so_and_has_pages(branch, client):
    for number in range(102):
        name = record(A, update=True, title=f"Title {number}")
    assert "Entries 1 to 100 of 102" in text(client.get(name.get_absolute_url()))
    earliest = looked_up(client, history=2)
    assert (earliest["history_count"], earliest["history"][0]["action"]) == (102, "assigned")
