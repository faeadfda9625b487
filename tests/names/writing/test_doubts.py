"""A name that is probably a slip is written only once someone says that it is meant."""

import pytest
from django.urls import reverse

from namespaces.models import Name
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.problems import RowsRefused
from namespaces.people.tokens import make_token
from namespaces.rights import OPERATOR
from tests.factories import make_branch, record
from tests.pages import press, text

DOUBLED = "urn:example:urn:example:9"


@pytest.fixture
def branch(owner):
    return make_branch("urn:example:", owner)


@pytest.mark.parametrize(
    ("nss", "code"),
    [
        ("URN:Example:9", "prefix-doubled"),
        ("a;urn:example:b", "several-names"),
        ("urn:isbn:9780306406157", "several-names"),
        ("sheets:", "prefix-alone"),
        ("plan-", "prefix-alone"),
        ("*:read", "name-wildcard"),
        ("sheet*", "name-wildcard"),
        ("1...9", "name-wildcard"),
        ("maps:maps:8", "prefix-doubled"),
        ("maps:TBD", "name-placeholder"),
        ("maps:undefined", "name-placeholder"),
        ("maps:n/a", "name-placeholder"),
        ("maps:1.0E+5", "name-rounded"),
        ("9.", "name-punctuation"),
        ("9;", "name-punctuation"),
        ("9)", "name-punctuation"),
    ],
)
def test_a_doubtful_name_is_refused(branch, nss, code):
    make_branch("urn:example:plan-")
    make_branch("urn:example:maps:")
    with pytest.raises(RowsRefused) as refusal:
        record(f"urn:example:{nss}")
    assert refusal.value.problems[0].code == code
    assert not Name.objects.exists()


def test_odd_names_that_are_in_use_pass(branch):
    for nss in ("return:x:1", "crs::4326", "a,b", "a*b", "1.0", "vol(2)", "mode:none", "12E45"):
        record(f"urn:example:{nss}")
    assert Name.objects.count() == 8


def test_no_doubtful_name_is_proposed_in_place_of_a_bad_one(branch):
    with pytest.raises(RowsRefused) as refusal:
        record("urn:example:maps:#REF!")
    assert refusal.value.problems[0].message.endswith("no part of the name.")


def test_the_api_wants_it_confirmed_only_once(branch, owner, client):
    def post(**body):
        token = {"Authorization": f"Bearer {make_token(owner)}"}
        return client.post("/api/v1/names/", body, "application/json", headers=token)

    refusal = post(names=[{"urn": DOUBLED}])
    assert refusal.status_code == 400
    assert "allow_doubtful" in refusal.text
    (result,) = post(names=[{"urn": DOUBLED}], allow_doubtful=True).json()["results"]
    assert (result["outcome"], result["warnings"][0]["code"]) == ("created", "prefix-doubled")
    assert post(names=[{"urn": DOUBLED, "title": "Meant"}], update=True).status_code == 200


def test_the_form_asks_before_it_adds_a_doubtful_name(branch, owner, as_):
    client, address = as_(owner), reverse("add-name", args=[branch.pk])
    question = press(client, client.get(address), "Add the name", urn=DOUBLED)
    assert ("twice" in text(question), Name.objects.count()) == (True, 0)
    press(client, question, "Add the name")
    assert Name.objects.get().urn == DOUBLED


def test_a_reserved_name_is_asked_about_again_when_it_becomes_public(branch):
    write_names([{"urn": DOUBLED, "state": "reserved"}], OPERATOR, allow_doubtful=True)
    with pytest.raises(RowsRefused, match="twice"):
        record(DOUBLED, update=True, state="assigned")
