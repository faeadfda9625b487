"""Names whose records have gone stay on the depositor's page until someone deals with them."""

import pytest

from namespaces.harvesting import runs
from namespaces.models import HarvestNote, Name
from tests.factories import make_depositor, record
from tests.harness.repository import Theses, epicur
from tests.pages import html, press, text

from .conftest import PREFIX, REPO, harvest, said


@pytest.fixture
def client(as_, owner, source, repository):
    harvest(source)
    repository.records = [None, None, *list(Theses(4))[2:]]
    harvest(source, full=True)
    return as_(owner)


def listed(client, source):
    page = html(client.get(source.get_absolute_url()))
    return [each.removeprefix(PREFIX) for each in page.xpath("//fieldset//code/text()")]


def test_the_list_outlives_the_runs(client, source, monkeypatch):
    monkeypatch.setattr(runs, "RUNS_KEPT", 1)
    harvest(source, full=True)
    assert not HarvestNote.objects.filter(kind="dropped").exists()
    assert listed(client, source) == ["0", "1", "4"]


def test_a_name_leaves_when_it_is_withdrawn_or_its_record_is_back(client, source, repository):
    record(f"{PREFIX}0", update=True, state="withdrawn", reason="Lost.")
    repository.records[1] = Theses(2)[1]
    harvest(source)
    assert listed(client, source) == ["4"]


def test_a_name_that_is_kept_is_listed_again_only_if_it_goes_again(client, source, repository):
    page = client.get(source.get_absolute_url())
    assert "Tick the names that are to be kept" in text(
        press(client, page, "Keep the ticked names")
    )
    page = client.get(source.get_absolute_url())
    press(client, page, "Keep the ticked names", name=Name.objects.get(urn=f"{PREFIX}0").pk)
    harvest(source, full=True)
    assert listed(client, source) == ["1", "4"]
    for metadata in (Theses(1)[0], None):
        repository.records[0] = metadata
        harvest(source)
    assert listed(client, source) == ["0", "1", "4"]


def test_keeping_all_covers_only_the_list_that_was_seen(client, source, repository):
    page = client.get(source.get_absolute_url())
    repository.records[2] = None
    harvest(source)
    assert "The list has changed" in text(press(client, page, "Keep all of them"))
    page = client.get(source.get_absolute_url())
    assert "taken 4 names off" in text(press(client, page, "Keep all of them"))
    assert listed(client, source) == []


def test_an_archives_preview_says_that_the_name_keeps_its_address(branch, repository):
    copy = "https://archive.example.org/0"
    record(f"{PREFIX}0", urls=[REPO])
    repository.records = [epicur(f"{PREFIX}0", copy)]
    archive = make_depositor(branch, source=repository.source, format="epicur", is_archive=True)
    assert said(harvest(archive, preview=True), "changed") == {"t-0": f"Keeps {REPO}\nAdds {copy}"}
