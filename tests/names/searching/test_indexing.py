"""Whatever writes names, the indexes follow. Until they have, search says so."""

import datetime
import io
from importlib import import_module

import pytest
from django.core.management import call_command
from django.db import connection

from namespaces.models import AddressChange, NameAddress, NameBatch, NameWords, WordsChange
from namespaces.names.reading.listing import NameListing
from namespaces.names.reading.search import search_registers
from namespaces.names.searching import candidates, indexing
from namespaces.names.searching.indexing import catch_up, keep_up
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.single_names import delete_reserved
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from registry.jobs.models import Job
from registry.jobs.process import run_next
from tests.backup.losing import back_up, machine_that_is_lost
from tests.factories import (
    approve_and_register,
    make_account,
    make_branch,
    record,
    registered,
    revision_of,
)
from tests.pages import text

from .asking import E, found, listed

NOT_READY = "Search is not ready"


def write_ferns(count):
    rows = [
        {"urn": f"{E}{n}", "title": f"Fern {n}", "urls": [f"https://example.org/{n}"]}
        for n in range(count)
    ]
    write_names(rows, OPERATOR)


@pytest.fixture
def short_backlog(monkeypatch):
    monkeypatch.setattr(candidates, "LONGEST_BACKLOG", 3)
    monkeypatch.setattr(candidates, "READ_WITHOUT_INDEX", 2)


def test_a_move_and_its_undoing_reach_only_the_index_of_addresses(register):
    write_ferns(2)
    catch_up()
    old, new, output = "https://example.org/", "https://new.example.org/", io.StringIO()
    call_command("move_addresses", E, old, new, "--reason", "Moved.", stdout=output)
    assert not WordsChange.objects.exists()
    catch_up()
    assert (listed(url=old), listed(url=new)) == ([], ["0", "1"])
    call_command("undo_batch", NameBatch.objects.latest("pk").pk, "--reason", "No.", stdout=output)
    catch_up()
    assert (listed(url=old), listed(url=new)) == (["0", "1"], [])


def test_a_new_key_reaches_both_indexes(owner, expert):
    namespace = registered(owner, expert, abnf='NSS = shelf ":" 1*DIGIT\nshelf = 1*ALPHA')
    name = record("urn:herbarium:North:1", title="Fern", urls=["https://example.org/1"])
    catch_up()
    approve_and_register(revision_of(namespace, owner, equivalence="lowercase shelf"), expert)
    for _ in range(2):
        assert list(NameListing("urn:herbarium:north:", words="fern")) == [name]
        assert list(NameListing("urn:herbarium:north:", url="https://example.org/")) == [name]
        catch_up()


def test_a_deleted_name_leaves_both_indexes(register):
    name = record(f"{E}a", state="reserved", urls=["https://example.org/"])
    keep_up()
    assert (NameWords.objects.count(), NameAddress.objects.count()) == (1, 1)
    delete_reserved(name, OPERATOR)
    keep_up()
    for model in (NameWords, NameAddress, WordsChange, AddressChange):
        assert not model.objects.exists()


def test_search_says_that_it_is_not_ready_until_the_job_has_run(register, client, short_backlog):
    write_ferns(9)
    pages = ["/?q=fern+8", f"/branches/{E}?q=fern+8"]
    for page in map(text, map(client.get, pages)):
        assert NOT_READY in page
        assert "Nothing matches" not in page
        assert "No name matches" not in page
    assert NOT_READY not in text(client.get(f"/branches/{E}"))
    keep_up()
    assert Job.objects.get().title == "Indexing names for search"
    assert run_next()
    for page in map(text, map(client.get, pages)):
        assert NOT_READY not in page
        assert f"{E}8" in page


def test_an_empty_last_page_does_not_deny_the_earlier_ones(register, client, short_backlog):
    write_ferns(5)
    first = client.get(f"/branches/{E}", {"q": "fern 1"})
    assert "Fern 1" in text(first)
    last = client.get(f"/branches/{E}", {"q": "fern 1", "after": first.context["next_after"]})
    assert "There are no more names." in text(last)


@pytest.mark.parametrize("query", ["q=fern+8", "url=https://example.org/8"])
def test_a_program_that_follows_next_misses_nothing_meanwhile(
    register, client, short_backlog, query
):
    write_ferns(9)
    hidden = [{"urn": f"{E}2-{number}", "state": "reserved"} for number in range(9)]
    write_names(hidden, OPERATOR)
    address = f"/api/v1/names/?under={E}&{query}"
    pages = [client.get(address).json()]
    while pages[-1]["next"]:
        pages.append(client.get(pages[-1]["next"]).json())
    assert [page["ready"] for page in pages] == [False, False, False, True]
    assert [name["urn"] for page in pages for name in page["results"]] == [f"{E}8"]
    assert listed(words="fern 8", reader=OPERATOR) == ["8"]
    catch_up()
    page = client.get(address).json()
    assert (len(page["results"]), page["next"], page["ready"]) == (1, None, True)


def test_the_job_gives_way_to_a_load(register, short_backlog, monkeypatch):
    monkeypatch.setattr(indexing, "NAMES_A_STEP", 2)
    monkeypatch.setattr(indexing, "MANY_WRITES", 5)
    monkeypatch.setattr(indexing, "RECENTLY", datetime.timedelta(hours=1))
    write_ferns(9)
    keep_up()
    run_next()
    assert (NameWords.objects.count(), Job.objects.get().finished) == (2, None)


def test_an_upgrade_has_the_job_index_the_names_that_exist(register, short_backlog):
    write_ferns(9)
    for backlog in (WordsChange, AddressChange):  # The earlier release had no triggers.
        backlog.objects.all().delete()
    with connection.cursor() as cursor:
        import_module("namespaces.migrations.0035_name_indexes").fill_backlogs(None, cursor)
    assert not search_registers("fern 8").is_ready
    keep_up()
    assert run_next()
    assert search_registers("fern 8").is_ready
    assert found("fern 8") == listed(url="https://example.org/8") == ["8"]


@pytest.mark.django_db
def test_a_restore_leaves_the_names_to_be_indexed(tmp_path):
    with machine_that_is_lost():
        make_branch(E, make_account("owner"))
        write_ferns(2)
        catch_up()
        path = back_up(tmp_path / "backup")
    call_command("restore", path)
    assert (NameWords.objects.count(), found("fern")) == (0, ["0", "1"])
    keep_up()
    assert (NameWords.objects.count(), NameAddress.objects.count()) == (2, 2)


def test_a_takedown_reaches_the_indexes(register):
    record(f"{E}a", title="Ask Qzxjv Wkqyz", urls=["https://example.org/qzxjv-wkqyz"])
    catch_up()
    assert take_down("Qzxjv Wkqyz", OPERATOR, "Private.").is_empty
    assert found("qzxjv") == []
    assert NameWords.objects.get().words == f"{E}a ask [redacted]"
    assert not NameAddress.objects.exists()
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            blocks = cursor.execute("SELECT block FROM name_trigrams_data").fetchall()
        assert not any(trigram in block for (block,) in blocks for trigram in (b"qzx", b"zxj"))
