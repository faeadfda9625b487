"""What a programmer copies from a namespace's page, its static copy or a draft's Preview."""

import json
import re

import jsonschema
import lxml.html
import pytest

import urnkit
from namespaces.static_copy.site import export_site
from tests.factories import TEXTS, approve_and_register, registered, revision_of
from tests.harness.node import NODE, matches_in_node
from tests.pages import html, press, text

pytestmark = pytest.mark.django_db
RULES = {
    "abnf": "NSS = 1*DIGIT",
    "validators": "luhn",
    "examples": "urn:herbarium:18\nurn:herbarium:18#leaf",
    "counterexamples": "urn:herbarium:19\nurn:herbarium:x",
}
REGEX = "^[Uu][Rr][Nn]:[Hh][Ee][Rr][Bb][Aa][Rr][Ii][Uu][Mm]:[0-9]+$"


def copied(page, name):
    return page.get_element_by_id(name).text_content()


def test_the_examples_are_sorted_by_what_the_expression_makes_of_them(client, owner, expert):
    registered(owner, expert, **RULES)
    reply = client.get("/namespaces/herbarium/")
    page = html(reply)
    assert copied(page, "regex") == REGEX
    assert "It is not exact" in text(reply)
    assert copied(page, "names-that-match") == "urn:herbarium:18\n"
    assert copied(page, "names-that-fail") == "urn:herbarium:x\n"
    assert copied(page, "names-that-a-validator-refuses") == "urn:herbarium:19\n"


@pytest.mark.skipif(not NODE, reason="Node is not installed")
def test_the_expression_from_the_page_validates_names_in_node(client):
    page = html(client.get("/namespaces/fdc/"))
    good, bad = (copied(page, f"names-that-{each}").splitlines() for each in ("match", "fail"))
    ((verdicts, _),) = matches_in_node([(copied(page, "regex"), good + bad)])
    assert verdicts == [True] * len(good) + [False] * len(bad)
    assert copied(page, "standalone-abnf") == urnkit.pattern("fdc").abnf


def test_the_json_schema_also_refuses_a_final_line_break_and_a_name_that_is_too_long(client):
    schema = json.loads(copied(html(client.get("/namespaces/oid/")), "json-schema"))
    names = ["URN:OID:1.2", "urn:oid:1.02", "urn:oid:1.2\n", "urn:oid:" + "1" * 4089]
    assert list(filter(jsonschema.Draft202012Validator(schema).is_valid, names)) == names[:1]


def test_only_the_grammar_in_force_is_offered(client, owner, expert):
    namespace = registered(owner, expert, abnf="NSS = 1*DIGIT")
    assert copied(html(client.get("/namespaces/herbarium/")), "regex") == REGEX
    approve_and_register(revision_of(namespace, owner, abnf="NSS = 1*alphanum"), expert)
    assert re.fullmatch(
        copied(html(client.get("/namespaces/herbarium/")), "regex"), "urn:herbarium:a"
    )
    assert "in your code" not in text(client.get("/namespaces/herbarium/versions/1/"))
    assert "in your code" not in text(client.get("/namespaces/dvb/"))


def test_the_static_copy_has_it(tmp_path):
    export_site(tmp_path, "80")
    page = lxml.html.fromstring((tmp_path / "site/namespaces/isbn/index.html").read_text())
    assert copied(page, "regex") == urnkit.pattern("isbn").regex


@pytest.mark.parametrize(
    ("nid", "abnf", "shown"),
    [
        ("Herbarium", "NSS = 1*DIGIT", REGEX),
        ("", 'name = "urn:herbarium:" 1*DIGIT', REGEX),
        ("herbarium", "NSS = 1*900VCHAR", "No regular expression could be made"),
    ],
)
def test_a_preview_shows_the_pattern_of_the_draft(client, owner, nid, abnf, shown):
    client.force_login(owner)
    page = press(client, client.get("/requests/new/"), "Preview", nid=nid, abnf=abnf, **TEXTS)
    assert shown in copied(html(page), "preview")
