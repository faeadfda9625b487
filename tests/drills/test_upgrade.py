"""What a release stored opens whole with today's code."""

import json
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from tests.harness.instance import ROOT, Instance
from tests.harness.postgres import Cluster, new_database

from .installations import both_databases
from .people import Person

RELEASES = ["5e652a554504ad91b894f13a6527e5eed61d5625"]
CARRY_ON = """
    from django.db import IntegrityError, transaction
    owner, expert = Account.objects.get(display_name="Owner"), Account.objects.get(role="expert")
    assert registered(owner, expert, kind="informal").nid == "urn-10"
    ferns = Namespace.objects.get(nid="ferns")
    approve_and_register(revision_of(ferns, owner, purpose="Ferns and mosses."), expert)
    assert Namespace.objects.get(nid="ferns").current.version == 3
    try:
        with transaction.atomic():
            Change.objects.all().delete()
    except IntegrityError:
        print("guarded")
"""


@pytest.fixture(scope="module", params=RELEASES, ids=lambda commit: commit[:8])
def release(request, tmp_path_factory):
    """A folder that holds the release's code."""
    archive = subprocess.run(["git", "archive", request.param], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the history of the releases")
    folder = tmp_path_factory.mktemp("release") / request.param[:8]
    folder.mkdir()
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def run_released(release, instance, *arguments):
    command = [sys.executable, "manage.py", *map(str, arguments)]
    env = instance.env | {"PYTHONPATH": str(release)}
    done = subprocess.run(command, cwd=release, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def tables(backup):
    rows = defaultdict(list)
    for record in map(json.loads, backup.read_text().splitlines()[1:-1]):
        rows[record["table"]].append(record["row"])
    return rows


def is_kept(old, new):
    """An upgrade may add columns, and may give IANA's entries this project's own titles."""
    ours = {"title"} if old.get("origin") == "iana" else set()
    return all(key in new and new[key] == old[key] for key in old.keys() - ours)


def assert_whole(instance, released_backup):
    instance.run("backup", instance.folder / "today.backup")
    today = tables(instance.folder / "today.backup")
    for table, rows in tables(released_backup).items():
        for old in rows:
            assert any(is_kept(old, new) for new in today[table]), (table, old)

    owner = Person(instance.start().url, "owner")
    assert "ferns" in owner.open("/requests/mine/").text
    for request in instance.api("requests/")["results"]:
        owner.open(f"/requests/{request['id']}/")
    for nid in ("ferns", "herbarium", "sheets", "urn-9"):
        owner.open(f"/namespaces/{nid}/")
    assert "555 0100" not in owner.open("/namespaces/ferns/versions/1/").text
    assert [each["nid"] for each in instance.api("namespaces/?q=foug%C3%A8res")["results"]] == [
        "ferns"
    ]
    assert instance.api("urns/check/?urn=urn:herbarium:Moss:7")["status"] == "conforming"
    assert "Add a name" in owner.open("/branches/urn:ferns:").text
    assert instance.script(CARRY_ON) == "guarded\n"


@both_databases
def test_a_released_database_and_its_backup_open_whole(release, database, tmp_path):
    with ExitStack() as stack:
        urls = ["", ""]
        if database == "postgresql":
            cluster = stack.enter_context(Cluster())
            urls = [stack.enter_context(new_database(cluster.url)) for _ in urls]
        upgraded = stack.enter_context(Instance(tmp_path / "upgraded", urls[0]))
        restored = stack.enter_context(Instance(tmp_path / "restored", urls[1]))

        fill = (Path(__file__).with_name("releases") / f"fill_{release.name}.py").read_text()
        session = run_released(release, upgraded, "shell", "--no-imports", "-c", fill).strip()
        run_released(release, upgraded, "backup", tmp_path / "released.backup")

        assert_whole(upgraded, tmp_path / "released.backup")
        admin = requests.get(f"{upgraded.url}/admin/", cookies={"sessionid": session})
        assert "For registrars" in admin.text
        restored.run("restore", tmp_path / "released.backup")
        assert_whole(restored, tmp_path / "released.backup")
