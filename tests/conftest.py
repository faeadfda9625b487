import gc
import os
import tempfile
from collections import Counter
from contextlib import nullcontext
from ipaddress import ip_network
from urllib.parse import urlsplit

import pytest
from django.core.management import call_command
from django.db import connection
from django.test import Client, RequestFactory

from namespaces.caching import invalidation
from namespaces.lists import staged_rows
from namespaces.rights import Actor
from registry.http.resolver_links import RAW_PATH
from tests.corpus import NO_CORPUS, ROOT
from tests.factories import FDC, make_account, make_branch
from tests.harness import forking, migrated
from tests.harness.instance import Instance
from tests.harness.postgres import new_database
from tests.sizes import size

_url = os.environ.get("DATABASE_URL", "")
POSTGRESQL = _url if _url.startswith("postgres") else ""


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings):
    """Every test starts from what a new instance holds. Django finds nothing left to migrate."""
    options = connection.settings_dict["TEST"]
    if POSTGRESQL:
        options["TEMPLATE"] = migrated.original_database(POSTGRESQL)
        yield
    else:
        options["NAME"] = "file:tests?mode=memory&cache=shared"
        with migrated.sqlite_in_memory(options["NAME"]):
            yield


@pytest.fixture(autouse=True)
def _as_in_production(settings, monkeypatch):
    settings.EMAIL_BACKEND = "registry.outbox.backend.OutboxBackend"
    # A test never commits, and ends in a rollback, so nothing may be remembered for a while.
    monkeypatch.setattr(invalidation, "POLL_SECONDS", 0)


@pytest.fixture(autouse=True)
def _raw_paths(monkeypatch):
    """Have Django's test client pass the path on as it was sent, which the server does."""
    generic = RequestFactory.generic

    def with_raw_path(self, method, path, *arguments, **extra):
        extra[RAW_PATH] = urlsplit(str(path)).path
        return generic(self, method, path, *arguments, **extra)

    monkeypatch.setattr(RequestFactory, "generic", with_raw_path)


@pytest.fixture
def usual_collector():
    """Collect garbage as often as the product does, for a test that measures memory."""
    rarely = gc.get_threshold()
    gc.set_threshold(700)
    yield
    gc.set_threshold(*rarely)


@pytest.fixture
def may_fetch(settings):
    settings.FETCH_ALLOW = [ip_network("127.0.0.0/8")]


@pytest.fixture
def owner(db):
    return make_account("owner")


@pytest.fixture
def outsider(db):
    return make_account("outsider")


@pytest.fixture
def expert(db):
    return make_account("expert", role="expert")


@pytest.fixture
def second_expert(db):
    return make_account("second-expert", role="expert")


@pytest.fixture
def registrar(db):
    return make_account("registrar", role="registrar")


@pytest.fixture
def branch(owner):
    return make_branch(FDC, owner, mint="{year}:{sequence:3}")


@pytest.fixture
def maintainer(owner, branch):
    return Actor(owner)


@pytest.fixture
def load(owner, tmp_path, capsys, monkeypatch):
    """Run import_names in urn:example:, and return its output. `load.told` has the rest."""
    monkeypatch.setattr(staged_rows, "CHUNK", 2)

    def run(content, *options):
        (tmp_path / "names").write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("import_names", tmp_path / "names", *options)
        out, run.told = capsys.readouterr()
        return out

    run.branch = make_branch("urn:example:", owner)
    return run


@pytest.fixture
def as_():
    """A client that is signed in to the given account."""

    def sign_in(account, **options):
        client = Client(**options)
        client.force_login(account)
        return client

    return sign_in


@pytest.fixture
def instance(tmp_path):
    """An installation that has only been set up, on the database that this run is testing."""
    with migrated.instance(tmp_path, POSTGRESQL) as made:
        yield made


@pytest.fixture(scope="module")
def shared_instance(tmp_path_factory):
    """One installation for a module whose tests pass in any order, whatever the others leave."""
    with migrated.instance(tmp_path_factory.mktemp("shared"), POSTGRESQL) as made:
        yield made


@pytest.fixture
def empty_instance(tmp_path):
    """An installation whose database has no tables yet."""
    database = new_database(POSTGRESQL) if POSTGRESQL else nullcontext("")
    with database as url, Instance(tmp_path, url) as made:
        yield made


def pytest_configure(config):
    Instance.forks = size(True, False)
    config.add_cleanup(forking.kill_leftovers)
    if not hasattr(config, "workerinput"):  # Workers inherit the variable.
        folder = tempfile.TemporaryDirectory(prefix="urn-registry-originals-")
        os.environ[migrated.FOLDER] = folder.name
        config.add_cleanup(folder.cleanup)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skips_in_ci((yield))


def _no_skips_in_ci(report):
    """CI installs all that tests need, except the corpus, which is no part of the project."""
    if report.skipped and os.environ.get("CI") and NO_CORPUS not in str(report.longrepr):
        report.outcome = "failed"
        report.longrepr = f"A skipped test is a failure in CI: {report.longrepr}"
    return report


def pytest_itemcollected(item):
    """Mark each test by what it uses, so that nobody has to."""
    has_process = {"instance", "shared_instance", "empty_instance"} & set(item.fixturenames)
    if has_process or "drills" in item.path.parts[len(ROOT.parts) :]:
        item.add_marker("slow")
    if has_process or "db" in item.fixturenames or item.get_closest_marker("django_db"):
        item.add_marker("database")
    if "browser" in item.fixturenames:
        item.add_marker("once")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Start with the slow tests, so that no core waits at the end for the last of them."""
    items.sort(key=lambda item: not item.get_closest_marker("slow"))
    # What has been imported stays, so the collector need not look at it again and again.
    gc.freeze()
    gc.set_threshold(20_000)  # At the usual 700, collecting takes a twelfth of the time.


def pytest_terminal_summary(terminalreporter):
    """Give each reason for skipping once, with its count."""
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", []))
    for reason, count in reasons.items():
        terminalreporter.line(f"{reason} ({count} tests)")
