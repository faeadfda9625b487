"""The library and the site agree, and the old commands leave no trace."""

import json
import os
import sqlite3
import subprocess
import sys

import curies
import pytest

import urnkit
from namespaces import workflow
from tests.corpus import CORPUS, ROOT, needs_corpus
from tests.factories import registered
from tests.harness.waiting import free_port

pytestmark = pytest.mark.django_db


def verdicts(client, urns):
    reply = client.post("/api/v1/urns/check/", {"urns": urns}, content_type="application/json")
    return reply.json()["results"]


@needs_corpus
def test_the_library_and_the_api_agree_on_every_real_name(client):
    files = ["names/in-use.jsonl", "names/off-spec.jsonl", "urn-vectors.jsonl"]
    rows = [json.loads(line) for name in files for line in (CORPUS / name).read_text().splitlines()]
    urns = [row[key] for row in rows for key in ("urn", "input", "a", "b") if key in row]
    urns = [urn for urn in urns if "\0" not in urn]  # The API refuses a whole batch for one.
    urns += [
        line.split(",")[0] for line in (CORPUS / "names/ietf-xml.csv").read_text().splitlines()
    ]
    assert verdicts(client, urns) == [urnkit.check(urn).as_dict() for urn in urns]


def test_a_bundle_judges_as_its_site_does(client, owner, expert, registrar, tmp_path):
    rules = {"abnf": "NSS = 1*DIGIT", "validators": "luhn", "resolver": "https://example.org/{NSS}"}
    workflow.set_status(registered(owner, expert, **rules), registrar, "deprecated", "Old.")
    registered(owner, expert, "plain")
    (path := tmp_path / "bundle.json").write_bytes(client.get("/api/v1/bundle/").content)
    site = urnkit.Registry.load(path)
    urns = ["urn:herbarium:18", "urn:herbarium:19", "urn:plain:a", "urn:isbn:1", "urn:none:a"]
    own = [each | {"branch": None} for each in verdicts(client, urns)]
    assert own == [site.check(urn).as_dict() for urn in urns]
    assert [each["origin"] for each in own] == ["local", "local", "local", "iana", None]
    assert (
        site.pattern("herbarium").as_dict()
        == client.get("/api/v1/namespaces/herbarium/").json()["pattern"]
    )
    assert (site.locate(urns[0]), len(site.nids)) == ("https://example.org/18", 108)


def test_curies_loads_the_prefix_map_even_if_two_namespaces_share_a_resolver(client, owner, expert):
    registered(owner, expert, "also", resolver="https://doi.org/{NSS}")
    converter = curies.load_extended_prefix_map(client.get("/api/v1/prefix-map/").json())
    assert converter.expand("also:1") == "urn:also:1"
    assert converter.compress("URN:ISBN:1") == "isbn:1"
    assert converter.compress("https://doi.org/10.5555/1") == "doi:10.5555/1"


def old_command(folder, *arguments, **variables):
    env = {k: v for k, v in os.environ.items() if not k.startswith(("URN_", "DATABASE", "DJANGO"))}
    command = [sys.executable, ROOT / "manage.py", *arguments]
    return subprocess.run(command, cwd=folder, env=env | variables, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "url",
    [
        "",
        "sqlite:///theirs.db",
        "sqlite:///none.db",
        "mysql://127.0.0.1/a",
        "postgres://127.0.0.1:{}/a",
    ],
)
def test_the_old_commands_write_nothing_whatever_the_database(tmp_path, url):
    theirs = sqlite3.connect(tmp_path / "theirs.db")
    theirs.execute("CREATE TABLE own (a)")
    theirs.close()
    (tmp_path / "a.txt").write_text("Namespace Identifier: isbn\nRegistrant: Us\nPurpose: Books.")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    variables = {"DATABASE_URL": url.format(free_port()), "EMAIL_URL": "theirs://"}
    assert (
        old_command(tmp_path, "check_urn", "urn:oid:1", **variables).stdout
        == "conforming\turn:oid:1\n"
    )
    assert "nid-registered" in old_command(tmp_path, "lint_template", "a.txt", **variables).stdout
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.once
def test_the_old_commands_use_a_site_that_exists_and_set_up_none(empty_instance):
    site = empty_instance
    assert site.run("check_urn", "urn:own:1", check=False).stdout.startswith("unregistered")
    assert "There is no registry" in site.run("backup", site.folder / "b", check=False).stderr
    site.script(
        'registered(make_account("a"), make_account("b", "expert"), "own"); record("urn:own:1")'
    )
    assert (
        json.loads(site.run("check_urn", "--json", "urn:own:1").stdout)["name"]["state"]
        == "assigned"
    )
