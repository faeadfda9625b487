import os

import pytest

from namespaces import stamp
from namespaces.iana.seed import load_builtin_nids
from tests.factories import make_account


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Every test starts from what a new instance holds."""
    with django_db_blocker.unblock():
        load_builtin_nids()


@pytest.fixture(autouse=True)
def _as_in_production(settings, monkeypatch):
    settings.EMAIL_BACKEND = "registry.outbox.backend.OutboxBackend"
    # A test never commits, and ends in a rollback, so nothing may be remembered for a while.
    monkeypatch.setattr(stamp, "POLL_SECONDS", 0)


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
