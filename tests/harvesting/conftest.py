import pytest

from namespaces.harvesting import harvesting, retrying
from namespaces.harvesting.runs import run_harvest
from namespaces.models import Name
from registry.jobs.running import NO_PROGRESS
from registry.outbox.models import Message
from tests.factories import make_branch, make_depositor
from tests.harness.repository import Repository, Theses

PREFIX, REPO = "urn:example:t-", "https://repo.example.org/"


@pytest.fixture
def branch(owner):
    return make_branch(PREFIX, owner)


@pytest.fixture
def repository(may_fetch, monkeypatch):
    monkeypatch.setattr(retrying, "RETRY_PAUSES_SECONDS", (0, 0))
    with Repository(list(Theses(5))) as made:
        yield made


@pytest.fixture
def source(branch, repository):
    return make_depositor(branch, source=repository.source, format="epicur")


@pytest.fixture
def take(branch, repository):
    def run(source_format, *records, **settings):
        repository.records = records
        source = make_depositor(branch, source=repository.source, format=source_format, **settings)
        return harvest(source)

    return run


@pytest.fixture
def large(source, repository):
    repository.records, repository.page_size = Theses(30), 10
    harvest(source)
    Message.objects.all().delete()
    return source


@pytest.fixture
def page_by_page(monkeypatch):
    """Have each page written by itself, as those of a slow source are."""
    monkeypatch.setattr(harvesting, "CHECK_SECONDS", 0)


def harvest(source, **options):
    return run_harvest(source, NO_PROGRESS, **options)


def names():
    return {urn.removeprefix(PREFIX): urls for urn, urls in Name.objects.values_list("urn", "urls")}


def said(run, kind="refused"):
    return {each.subject.rpartition(":")[2]: each.message for each in run.notes.filter(kind=kind)}
