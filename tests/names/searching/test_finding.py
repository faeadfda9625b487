"""What a search finds, whether a name is still in the backlog or has been indexed."""

import random

import pytest

from namespaces.models import Column
from namespaces.names.branches.columns import save_column
from namespaces.names.reading.by_address import warnings_of_other_names
from namespaces.names.reading.listing import NameListing
from namespaces.names.reading.search import search_registers
from namespaces.names.searching import candidates
from namespaces.names.searching.indexing import catch_up
from namespaces.names.writing.batches import write_names
from namespaces.rights import OPERATOR, Actor
from tests.factories import make_branch, record
from tests.pages import text

from .asking import E, found, listed


def test_accents_case_and_order_are_ignored(settle):
    record(f"{E}map-1742", title="Übersicht der Häfen, Sète")
    record(f"{E}other", title='Łódź Straße ΟΔΌΣ 東京都 100% "a_b" c\\d')
    record(f"{E}z:Z%C3%BCrich")
    settle()
    for words in ("Sete", "Häfen Übersicht", "HAFEN", "sète, hafen", "ersich", "p-17", "42 der"):
        assert found(words) == ["map-1742"], words
    for words in ("lodz", "STRASSE", "οδος", "東京", "京都", "0%", '"a_b"', 'b" c\\d', "c\\d"):
        assert found(words) == ["other"], words
    assert found("zürich") == found("%C3%BC") == ["z:Z%C3%BCrich"]
    for words in (
        "sete lodz",
        "h_fen",
        "h%n",
        "sete OR lodz",
        "set*",
        "1742ub",
        "zq",
        "a'b",
        "rsiche",
    ):
        assert found(words) == [], words


def test_only_its_maintainers_find_a_reserved_name(settle, owner, outsider):
    make_branch(f"{E}child:", outsider)
    for nss in ("mine", "child:theirs"):
        record(E + nss, state="reserved", title="Secret", urls=["https://example.org/secret"])
    settle()
    assert found("secret") == listed(url="https://example.org/") == []
    assert listed(words="secret", state="reserved") == []
    assert listed(words="secret", reader=Actor(owner)) == ["mine"]
    assert listed(url="https://example.org/", reader=Actor(outsider)) == ["child:theirs"]
    record(f"{E}mine", update=True, state="assigned")
    assert found("secret") == listed(url="https://example.org/") == ["mine"]


def test_a_removed_column_is_not_searched_until_it_is_back(settle, register):
    column = Column(branch=register, label="Donor")
    save_column(column, OPERATOR)
    record(f"{E}a", fields={"Donor": "Quillon"})
    settle()
    assert found("quillon") == ["a"]
    save_column(column, OPERATOR, removed=True)
    assert found("quillon") == []
    settle()
    save_column(Column(branch=register, label="Donor"), OPERATOR)
    assert found("quillon") == ["a"]
    settle()
    assert found("quillon") == ["a"]


def test_lookups_by_address(settle, register):
    long = f"https://example.org/{'x' * 500}"
    record(f"{E}a", urls=["https://example.org/A/1", "https://example.org/A/2"], title="Fern")
    record(f"{E}b", urls=["https://example.org.example.net/", "https://Example.ORG"])
    record(f"{E}c", urls=["https://example.org:8443/A/1", f"{long}1"])
    settle()
    assert listed(url="https://example.org") == ["a", "b", "c"]
    assert listed(url="https://EXAMPLE.org/A/") == ["a"]
    assert listed(url="https://example.org/a/") == listed(url=f"{long}2") == []
    assert listed(url=f"{long}1") == ["c"]
    assert listed(url="https://example.org/", words="fern") == ["a"]
    assert warnings_of_other_names(register, {f"{E}d": ["https://example.org/A/2"]}) == {
        f"{E}d": [f"https://example.org/A/2 already has the name {E}a"]
    }


def test_filters_follow_a_change_of_state(settle):
    record(f"{E}a", title="Fern")
    record(f"{E}b", title="Fern")
    settle()
    record(f"{E}a", update=True, state="withdrawn", reason="Burnt.")
    record(f"{E}b", update=True, standing="deprecated")
    settle()
    assert listed(words="fern", state="withdrawn") == listed(state="withdrawn") == ["a"]
    assert listed(words="fern", standing="deprecated") == listed(standing="deprecated") == ["b"]


@pytest.mark.parametrize("scanned", [0, 7, 1_000])
def test_pages_miss_nothing_while_the_index_is_partly_stale(register, monkeypatch, scanned):
    monkeypatch.setattr(candidates, "SCANNED_FIRST", scanned)
    monkeypatch.setattr("namespaces.names.reading.listing.FEWEST_CANDIDATES", 1)
    chance, titles = random.Random(8141), {}
    for _ in range(3):
        catch_up()
        new = {f"{E}{chance.randrange(90)}": "".join(chance.choices("xyz", k=6)) for _ in range(50)}
        write_names([{"urn": u, "title": t} for u, t in new.items()], OPERATOR, update=True)
        titles |= new
    for words in ("xyz", "zz", "yxx z", "example"):
        wanted = sorted(u for u, t in titles.items() if all(w in f"{u} {t}" for w in words.split()))
        urns, after = [], ""
        while after is not None:
            names, after, _ = NameListing(E, words=words).page(after, 4)
            urns += [name.urn for name in names]
        assert urns == wanted


def test_stale_entries_do_not_crowd_a_match_off_the_front_page(register):
    rows = [{"urn": f"{E}{number}", "title": "Fern"} for number in range(30)]
    write_names([*rows, {"urn": f"{E}last", "title": "Fern"}], OPERATOR)
    catch_up()
    assert search_registers("fern").has_more
    write_names([row | {"title": "Moss"} for row in rows], OPERATOR, update=True)
    assert found("fern") == ["last"]


def test_branches_are_found_in_the_same_way(register, owner, client):
    make_branch(f"{E}ports:", owner, title="Häfen", organisation="Musée de Sète")
    for words in ("sete hafen", "PORT musee"):
        page = text(client.get("/", {"q": words}))
        assert f"Branch {E}ports:" in page
        assert "Try fewer words" not in page
    assert search_registers("example").branches == []


def test_a_site_finds_an_address_that_has_a_query_and_no_path(settle):
    record(f"{E}a", urls=["https://example.org?p=1"])
    record(f"{E}b", urls=["https://example.org/?p=1"])
    settle()
    assert listed(url="https://example.org") == ["a", "b"]
    assert listed(url="https://example.org?p=") == ["a"]
    assert listed(url="https://example.org/?p=") == ["b"]


def test_one_character_can_be_a_word(settle):
    record(f"{E}a", title="茶の本")
    settle()
    assert found("茶") == ["a"]


def test_the_optional_marks_of_arabic_and_hebrew_are_ignored(settle):
    record(f"{E}a", title="أَحْمَد")
    record(f"{E}b", title="שָׁלוֹם")
    settle()
    assert (found("احمد"), found("שלום")) == (["a"], ["b"])
