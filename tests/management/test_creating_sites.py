"""A command that is run in the wrong place is refused, and leaves nothing behind."""

import socket
import sqlite3
from contextlib import closing
from importlib.metadata import version

import psycopg
import pytest
import requests

from namespaces.management.database_contents import SETUP_MARK
from tests.harness.instance import ROOT, Instance

pytestmark = pytest.mark.slow


def move_to_an_empty_folder(instance, folder):
    folder.mkdir()
    instance.code = folder
    instance.env |= {"URN_REGISTRY_DATA": "", "PYTHONPATH": str(ROOT)}


@pytest.fixture
def stray(tmp_path):
    """Someone in an empty folder, with no variable set."""
    with Instance(tmp_path) as instance:
        move_to_an_empty_folder(instance, tmp_path / "elsewhere")
        yield instance


def execute(instance, statement):
    """Run SQL in the instance's database, as another program would."""
    if instance.env["DATABASE_URL"]:
        connection = psycopg.connect(instance.env["DATABASE_URL"], autocommit=True)
    else:
        (instance.folder / "data").mkdir(exist_ok=True)
        connection = sqlite3.connect(instance.folder / "data" / "registry.sqlite3")
    with closing(connection), connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "command", ["add_user a@example.org", "export_names urn:example:", "migrate", "dumpdata"]
)
def test_the_wrong_folder_gets_no_site(stray, command):
    done = stray.run(*command.split(), check=False)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f"There is no registry in the SQLite database {stray.code}" in done.stderr
    assert list(stray.code.iterdir()) == []


def test_help_and_a_server_that_cannot_start_leave_nothing(stray):
    assert "--fake" in stray.run("migrate", "--help").stdout
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "--port" in stray.run("serve", "--port", port, check=False).stderr
    assert list(stray.code.iterdir()) == []


def test_the_version_is_the_products_and_is_in_the_help(stray):
    assert stray.run("--version").stdout == version("urn-registry") + "\n"
    assert "urn-registry --version" in stray.run("--help").stdout


def test_serve_creates_a_site_with_no_variable_and_other_commands_then_find_it(stray):
    stray.start()
    link = stray.run("add_user", "a@example.org").stdout.split()[-1]
    assert 'name="password1"' in requests.get(link).text  # so both have the same secret key
    database = stray.code / "urn-registry-data" / "registry.sqlite3"
    assert database.stat().st_mode & 0o077 == 0


def test_another_programs_database_is_left_as_it_was(empty_instance):
    execute(empty_instance, "CREATE TABLE django_migrations (app text)")
    before = files(empty_instance.folder)
    serve = f"serve --port {empty_instance.port}"
    for command in (serve, "migrate", "createcachetable", "check --database default"):
        done = empty_instance.run(*command.split(), check=False)
        assert (done.returncode, "tables but no registry" in done.stderr) == (1, True)
    empty_instance.run("makemigrations", "--dry-run", check=False)
    assert files(empty_instance.folder) == before
    if empty_instance.env["DATABASE_URL"]:
        count = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"
        assert execute(empty_instance, count) == [(1,)]


def test_a_forgotten_database_url_starts_no_second_site(instance):
    data, backup = instance.folder / "data", instance.folder / "site.backup"
    instance.run("backup", backup)
    if instance.env["DATABASE_URL"]:
        instance.env["DATABASE_URL"] = ""
    else:
        (data / "registry.sqlite3").unlink()
    before = files(data)
    for command in (f"serve --port {instance.port}", "add_user a@example.org", "check_urn urn:a:b"):
        done = instance.run(*command.split(), check=False)
        assert (done.returncode, "its database is not there" in done.stderr) == (1, True)
    assert files(data) == before
    instance.run("restore", backup)


def test_a_set_up_that_was_cut_short_goes_on(empty_instance):
    execute(empty_instance, f"CREATE TABLE {SETUP_MARK} (unused integer)")
    execute(empty_instance, "CREATE TABLE made_so_far (unused integer)")
    assert "no registry" in empty_instance.run("migrate", "--plan", check=False).stderr
    empty_instance.run("migrate")
    assert execute(empty_instance, "SELECT count(*) FROM namespaces_ledger") == [(1,)]


def test_there_is_no_downgrade(instance):
    applied = execute(instance, "SELECT count(*) FROM django_migrations")
    assert "would lose data" in instance.run("migrate", "namespaces", "0021", check=False).stderr
    assert execute(instance, "SELECT count(*) FROM django_migrations") == applied

    execute(
        instance, "INSERT INTO django_migrations VALUES (999, 'jobs', '9999_later', '2027-01-01')"
    )
    assert "A later release" in instance.run("add_user", "a@example.org", check=False).stderr
    assert execute(instance, "SELECT count(*) FROM accounts_account") == [(0,)]


def test_a_visit_from_another_folder_makes_no_key_and_no_dead_link(instance):
    own_file = f"sqlite:///{instance.folder}/data/registry.sqlite3"
    instance.env["DATABASE_URL"] = instance.env["DATABASE_URL"] or own_file
    move_to_an_empty_folder(instance, instance.folder / "elsewhere")
    assert "would not work" in instance.run("add_user", "a@example.org", check=False).stderr
    instance.run("add_user", "a@example.org", "--password-stdin", input="a long passphrase")
    assert list(instance.code.iterdir()) == []
