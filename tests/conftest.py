import os
from collections import Counter
from contextlib import ExitStack

import pytest
from django.test import Client

from namespaces.caching import invalidation
from namespaces.iana.builtin_nids import load_builtin_nids
from tests.factories import make_account
from tests.harness.instance import Instance
from tests.harness.postgres import new_database


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Every test starts from what a new instance holds."""
    with django_db_blocker.unblock():
        load_builtin_nids()


@pytest.fixture(autouse=True)
def _as_in_production(settings, monkeypatch):
    settings.EMAIL_BACKEND = "registry.outbox.backend.OutboxBackend"
    # A test never commits, and ends in a rollback, so nothing may be remembered for a while.
    monkeypatch.setattr(invalidation, "POLL_SECONDS", 0)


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
def as_():
    """A client that is signed in to the given account."""

    def sign_in(account, **options):
        client = Client(**options)
        client.force_login(account)
        return client

    return sign_in


@pytest.fixture
def instance(tmp_path):
    """A new installation, on the kind of database that this run is testing."""
    with ExitStack() as stack:
        url = os.environ.get("DATABASE_URL", "")
        url = stack.enter_context(new_database(url)) if url.startswith("postgres") else ""
        yield stack.enter_context(Instance(tmp_path, url))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skips_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skips_in_ci((yield))


def _no_skips_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skipped test is a failure in CI: {report.longrepr}"
    return report


def pytest_itemcollected(item):
    """Mark as slow every drill, and every test that starts the product in its own process."""
    if "instance" in item.fixturenames or item.path.parent.name == "drills":
        item.add_marker("slow")


def pytest_terminal_summary(terminalreporter):
    """Give each reason for skipping once, with its count."""
    reasons = Counter(report.longrepr[2] for report in terminalreporter.stats.get("skipped", []))
    for reason, count in reasons.items():
        terminalreporter.line(f"{reason} ({count} tests)")
