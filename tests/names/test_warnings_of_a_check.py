"""What the record says of a name is shown wherever the name is checked, and not only in JSON."""

import json

import pytest
from django.core.management import call_command

from namespaces.web.public.check_urn import MOST_CARDS
from tests.factories import make_branch, record
from tests.pages import text

GONE, OLD = "urn:example:gone", "urn:example:old"


@pytest.fixture(autouse=True)
def names(db):
    make_branch("urn:example:")
    record(GONE, state="withdrawn", reason="Lost.")
    record(OLD, standing="deprecated")


def test_the_command_prints_it(capsys):
    call_command("check_urn", GONE, OLD)
    assert capsys.readouterr().out.splitlines() == [
        f"conforming\t{GONE}\tThis name has been withdrawn. [name-withdrawn]",
        f"conforming\t{OLD}\tThis name is deprecated. [name-deprecated]",
    ]


def test_the_commands_json_is_the_apis(capsys, client):
    call_command("check_urn", "--json", GONE)
    reply = client.get("/api/v1/urns/check/", {"urn": GONE})
    assert json.loads(capsys.readouterr().out) == reply.json()


@pytest.mark.parametrize("others", [0, MOST_CARDS])
def test_the_page_shows_it_in_a_list_of_any_length(client, others):
    urns = [GONE, *(f"urn:example:{number}" for number in range(others))]
    page = text(client.get("/check/", {"urn": "\n".join(urns)}))
    assert ("has been withdrawn" in page, page.count("Valid, but doubtful")) == (True, 1)


@pytest.mark.parametrize(("path", "key"), [("/", "q"), ("/check/", "urn")])
def test_a_bare_isbn_with_a_wrong_digit_is_still_explained(client, path, key):
    assert "check digit" in text(client.get(path, {key: "978-0-306-40615-8"}))
