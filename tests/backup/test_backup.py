import json
import stat
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.db import IntegrityError, transaction
from django.test import Client

from namespaces.models import (
    Branch,
    Change,
    CorrectionRequest,
    Event,
    IanaEntry,
    Namespace,
    Request,
    Revision,
)
from namespaces.workflow.namespaces.adoption import adopt
from namespaces.workflow.namespaces.correction_requests import ask_correction
from namespaces.workflow.namespaces.corrections import correct
from namespaces.workflow.requests.builder_choices import keep_choices
from registry.accounts.models import Account
from registry.backup import file
from registry.backup.origin import require_same_registry
from registry.backup.tables import backed_up
from tests.factories import drafted, found_at_iana, make_account, make_branch, record, registered

from .losing import back_up, machine_that_is_lost

# Written by the first release. It must restore, whole, in every later one: never regenerate it.
VERSION_1 = Path(__file__).with_name("version-1.backup")
pytestmark = pytest.mark.django_db


def test_a_backup_of_format_version_1_restores_whole():
    call_command("restore", VERSION_1)
    for each in file.read(VERSION_1):
        row = {key: value for key, value in each["row"].items() if key != "content_type_id"}
        if row.get("origin") == "iana":
            del row["title"]  # This project's own words, which each release brings up to date.
        assert backed_up()[each["table"]]._base_manager.filter(**row).exists(), each
    assert Namespace.objects.search("specimens").get().nid == "herbarium"
    assert Branch.objects.get(prefix="urn:herbarium:").is_root
    owner, expert = (Account.objects.filter(role=role).first() for role in ("registrant", "expert"))
    call_command("resume", "--next-informal", "10")
    assert registered(owner, expert, kind="informal").nid == "urn-10"
    with pytest.raises(IntegrityError), transaction.atomic():
        Change.objects.all().delete()


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:-1], "truncated"),
        (lambda data: data[: len(data) // 2], "truncated"),
        (lambda data: data[: data.rindex(b"\n", 0, -1) + 1], "truncated"),
        (lambda data: data.replace(b"herbarium", b"terrarium"), "damaged"),
        (lambda data: data.replace(b'"version": 1}', b'"version": 99}', 1), "version 99"),
        (lambda data: data.replace(b'"created": "', b'"created": "x', 1), "damaged first line"),
        (lambda data: b"", "not a urn-registry backup"),
        (lambda data: b"\xff\x00", "not a urn-registry backup"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, damage, cause):
    (tmp_path / "bad").write_bytes(damage(VERSION_1.read_bytes()))
    with pytest.raises(CommandError, match=cause):
        call_command("restore", tmp_path / "bad")
    assert not Request.objects.exists()


def test_a_database_in_use_is_refused(owner):
    with pytest.raises(CommandError, match="not empty"):
        call_command("restore", VERSION_1)


def test_the_file_is_private_and_replaces_only_a_backup(instance, tmp_path):
    path = tmp_path / "backup"
    instance.run("add_user", "a@example.org")
    for _ in range(2):
        done = instance.run("backup", path)
    database = instance.env["DATABASE_URL"].rpartition("/")[2] or "data/registry.sqlite3"
    assert (database in done.stdout, done.stderr) == (True, "")
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert json.loads(path.read_text().splitlines()[0])["version"] == 4
    path.write_text("My notes")
    assert "left alone" in instance.run("backup", path, check=False).stderr
    assert path.read_text() == "My notes"


@pytest.mark.once
def test_where_there_is_no_database_nothing_is_saved_or_set_up(empty_instance, tmp_path):
    instance = empty_instance
    for _ in range(2):
        done = instance.run("backup", tmp_path / "backup", check=False)
        assert (done.returncode, "There is no registry in the" in done.stderr) == (1, True)
    assert not (tmp_path / "backup").exists()
    assert not list(tmp_path.rglob("*.sqlite3"))
    instance.run("shell", "-c", "pass")
    assert "only the built-in NIDs" in instance.run("backup", tmp_path / "backup").stderr


def test_an_empty_database_does_not_replace_a_real_backup(tmp_path):
    path = tmp_path / "backup"
    path.write_bytes(VERSION_1.read_bytes())
    with pytest.raises(CommandError, match="left alone"):
        call_command("backup", path)


@pytest.mark.once
def test_a_restore_revives_no_revoked_token(instance, tmp_path):
    secret = instance.script("""
        from namespaces.people.tokens import make_token
        print(make_token(make_account("owner")), end="")
    """)
    instance.run("backup", tmp_path / "backup")
    call_command("restore", tmp_path / "backup")
    reply = Client().get(
        "/api/v1/names/?under=urn:example:", headers={"Authorization": f"Bearer {secret}"}
    )
    assert reply.status_code == 401


def test_another_site_does_not_replace_a_backup(tmp_path, owner):
    path = tmp_path / "backup"
    path.write_bytes(VERSION_1.read_bytes())
    with pytest.raises(CommandError, match="another site"):
        call_command("backup", path)
    assert path.read_bytes() == VERSION_1.read_bytes()


def test_an_older_restore_replaces_only_the_backup_that_it_came_from(tmp_path):
    with machine_that_is_lost():
        make_branch("urn:example:")
        older = back_up(tmp_path / "older")
        record("urn:example:lost")
        newer = back_up(tmp_path / "newer")
    call_command("restore", older)
    require_same_registry(older)
    with pytest.raises(CommandError, match="later state"):
        call_command("backup", newer)


def test_the_builders_choices_are_restored(tmp_path):
    with machine_that_is_lost():
        owner = make_account("owner")
        keep_choices(drafted(owner).draft, owner, {"pattern": "{number}"})
        path = back_up(tmp_path / "backup")
    call_command("restore", path)
    assert Request.objects.get().draft.builder_choices.get().typed == {"pattern": "{number}"}


def test_corrections_and_adoptions_are_restored(tmp_path):
    def stored():
        tables = (Revision, CorrectionRequest, IanaEntry, Event)
        rows = [Namespace.objects.ours(), *(each.objects.all() for each in tables)]
        return [list(each.order_by("pk").values()) for each in rows]

    with machine_that_is_lost():
        owner, registrar = make_account("owner"), make_account("registrar", "registrar")
        ferns, mosses = (registered(owner, registrar, nid) for nid in ("ferns", "mosses"))
        correct(ferns.current, registrar, {"purpose": "Names ferns."}, "A slip.")
        ask_correction(mosses.current, owner, {"purpose": "Names mosses."}, "A slip.")
        found_at_iana(ferns)
        found_at_iana(mosses)
        adopt(ferns, registrar, "It is ours.")
        before, path = stored(), back_up(tmp_path / "backup")
    call_command("restore", path)
    assert all(before)
    assert stored() == before
