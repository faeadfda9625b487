"""What a release stored opens whole with today's code."""

import copy
import json
import shutil
import subprocess
import sys
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from tests.harness.instance import ROOT, Instance
from tests.harness.migrated import made_once, migrated_cluster, sqlite_instance
from tests.harness.postgres import new_database
from tests.harness.waiting import eventually
from tests.sizes import size

from .installations import both_databases
from .people import Person
from .programs import exported, session_with

RELEASES = [
    "5e652a554504ad91b894f13a6527e5eed61d5625",
    "b5534032fc5d775c9f7518e3f87b0c43e0a46688",
    "ed8a74c539e1c41ff3acc388ff8c331884768c91",
]
# As text, so that it runs the `registry` of the folder that it starts in.
QUICK_MANAGE = (ROOT / "tests/harness/manage.py").read_text()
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
WITH_NAMES = """
    import pytest
    from namespaces.names.writing.minting import mint_names
    from namespaces.rights import Actor
    helper = Actor(Account.objects.get(display_name="Helper"))
    branch = Branch.objects.get(prefix="urn:ferns:a:")
    assert mint_names(branch, helper, [{"title": "Maidenhair"}], "first") == ["urn:ferns:a:1"]
    with pytest.raises(workflow.Refused, match="never given out again"):
        record("urn:ferns:lost", title="Another")
"""


@pytest.fixture(scope="module", params=RELEASES, ids=lambda commit: commit[:8])
def release(request):
    """A folder that holds the release's code. Tests share it, so that it is compiled once."""

    def unpack(folder):
        archive = subprocess.run(["git", "archive", request.param], cwd=ROOT, capture_output=True)
        if archive.returncode:
            pytest.skip("this checkout lacks the history of the releases")
        folder.mkdir()
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)

    return made_once(request.param[:8], unpack)


def running(code, instance):
    """The same installation, run by the code in another folder."""
    other = copy.copy(instance)
    other.code, other.manage = code, [sys.executable, "-c", QUICK_MANAGE]
    other.env = instance.env | {"PYTHONPATH": str(code)}
    return other


def tables(backup):
    rows = defaultdict(list)
    for record in map(json.loads, backup.read_text().splitlines()[1:-1]):
        rows[record["table"]].append(record["row"])
    return rows


def is_kept(old, new):
    """An upgrade may add columns, and may give IANA's entries this project's own titles."""
    ours = {"title"} if old.get("origin") == "iana" else set()
    ours |= {"paused"}  # A restore pauses the tokens.
    ours |= {"moves"}  # They become rules.
    return all(key in new and new[key] == old[key] for key in old.keys() - ours)


def assert_every_row_is_kept(instance, released_backup, but=()):
    instance.run("backup", instance.folder / "today.backup")
    today = tables(instance.folder / "today.backup")
    released = tables(released_backup)
    for table in ("namespaces.redaction", "namespaces.takendown"):  # Passages are forgotten.
        released.pop(table, None)
        assert table not in today
    moves = [move for each in released.get("namespaces.depositor", []) for move in each["moves"]]
    rules = today["namespaces.moverule"]
    assert [(each["old"], each["new"]) for each in rules] == [(e["old"], e["new"]) for e in moves]
    for table in released.keys() - set(but):
        for old in released[table]:
            assert any(is_kept(old, new) for new in today[table]), (table, old)


def assert_works(instance, released_backup):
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
    if tables(released_backup)["namespaces.name"]:
        instance.script(WITH_NAMES)
        assert "urn:ferns:map" in owner.open("/branches/urn:ferns:").text
        found = instance.api("names/?under=urn:ferns:&q=ferns:map")["results"]
        assert [each["urn"] for each in found] == ["urn:ferns:map"]
        assert instance.api("names/lookup/?urn=urn:ferns:map")["urls"] == [
            "https://example.org/map"
        ]


@both_databases
def test_a_released_database_and_its_backup_open_whole(release, database, tmp_path):
    with ExitStack() as stack:
        if database == "postgresql":
            cluster = stack.enter_context(migrated_cluster())
            url = stack.enter_context(new_database(cluster.url))
            restored = stack.enter_context(Instance(tmp_path / "restored", cluster.url))
        else:
            url, restored = "", stack.enter_context(sqlite_instance(tmp_path / "restored"))
        upgraded = stack.enter_context(Instance(tmp_path / "upgraded", url))

        fill = (Path(__file__).with_name("releases") / f"fill_{release.name}.py").read_text()
        old = stack.enter_context(running(release, upgraded))
        session = old.run("shell", "--no-imports", "-c", fill).stdout.strip()
        old.run("backup", tmp_path / "released.backup")
        old.start()
        # The daily backup may come before the restart, and migrates under the old server.
        upgraded.run("backup", tmp_path / "daily.backup")
        assert old.api("namespaces/ferns/")["nid"] == "ferns"
        old.stop()

        # The old server may have sent mail and swept links by now. The restored copy, which no
        # server has touched, is compared in full.
        chores = ["outbox.message", "namespaces.linkwatch"]
        assert_every_row_is_kept(upgraded, tmp_path / "released.backup", but=chores)
        assert_works(upgraded, tmp_path / "released.backup")
        admin = requests.get(f"{upgraded.url}/admin/", cookies={"sessionid": session})
        assert "For registrars" in admin.text
        restored.run("restore", tmp_path / "released.backup")
        restored.run("resume", "--next-informal", "10", "--skip", "0")
        assert_every_row_is_kept(restored, tmp_path / "released.backup")
        if size(False, True):
            assert_works(restored, tmp_path / "released.backup")


QUEUE_A_LOAD = """
import io
from namespaces.names.bulk import uploads
from registry.jobs import running
from tests.factories import make_account, make_branch
owner = make_account("owner")
file = io.BytesIO(b"urn,title\\nurn:example:a,Waiting")
upload, _ = uploads.receive(make_branch("urn:example:", owner), owner, file)
running.AT_ONCE_SECONDS = -1
assert uploads.confirm(upload, skips=False).state == "waiting"
"""


@pytest.mark.parametrize("release", [RELEASES[-1]], indirect=True, ids=["released"])
def test_a_job_that_waits_across_the_upgrade_is_run(release, empty_instance):
    running(release, empty_instance).run("shell", "--no-imports", "-c", QUEUE_A_LOAD)
    empty_instance.start()
    name = eventually(lambda: empty_instance.api("urns/check/?urn=urn:example:a")["name"])
    assert name["title"] == "Waiting"


@pytest.fixture
def next_release(tmp_path):
    """Today's code, except that names in `example` have come to ignore letter case."""
    folder = tmp_path / "next"
    shutil.copytree(ROOT / "urnkit", folder / "urnkit")
    for name in ("namespaces", "registry"):
        (folder / name).symlink_to(ROOT / name)
    with (folder / "urnkit/grammar/builtin/example.toml").open("a") as rules:
        rules.write('equivalence = [{ name = "lowercase" }]\n')
    return folder


@pytest.mark.database
@pytest.mark.parametrize("release", [RELEASES[1]], indirect=True, ids=["released"])
@pytest.mark.parametrize("is_today", [False, True], ids=["old", "today"])
def test_a_running_server_gives_no_name_twice(release, is_today, next_release, request):
    if is_today:
        site = server = request.getfixturevalue("instance")
    else:
        site = request.getfixturevalue("empty_instance")
        server = running(release, site)
    with server:
        server.run("add_user", "owner@example.org")
        server.run("add_branch", "urn:example:", "--maintainer", "owner@example.org")
        session = session_with(server.run("add_token", "owner@example.org").stdout.strip())

        def assign(urn):
            body = {"names": [{"urn": urn, "title": f"What {urn} names"}]}
            return session.post(f"{server.url}/api/v1/names/", json=body)

        server.start()
        assert assign("urn:example:map").ok
        upgraded = running(next_release, site)
        upgraded.run("backup", server.folder / "daily.backup")
        refused = assign("urn:example:Map")
        assert refused.status_code == 503 if is_today else not refused.ok
        assert not is_today or "restarted this server" in refused.text
    assert list(exported(upgraded, "urn:example:")) == ["urn:example:map"]
