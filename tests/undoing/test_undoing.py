"""Undoing gives a field, or one address, its old value if it still holds what the batch wrote."""

import pytest
from django.core.management import call_command

from namespaces.models import Column, Depositor, Name, NameBatch
from namespaces.names.branches.columns import save_column
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.single_names import reinstate
from namespaces.people.tokens import make_token
from namespaces.rights import OPERATOR, Actor
from namespaces.takedown.redaction import take_down
from namespaces.undoing.undo_batch import undo
from tests.factories import make_account, make_branch, make_depositor, record
from tests.pages import press, text

PREFIX, OLD, NEW = "urn:example:", "https://example.org/", "https://new.example.org/"
A, B = f"{PREFIX}a", f"{PREFIX}b"


@pytest.fixture(autouse=True)
def branch(load):
    return load.branch


def change(urn=A, **fields):
    write_names([{"urn": urn, **fields}], OPERATOR, update=True, batch=(batch := NameBatch()))
    return batch


def move(old=OLD, new=NEW):
    call_command("move_addresses", PREFIX, old, new, "--reason", "A new host.")
    return NameBatch.objects.last()


def left_by_undoing(batch):
    return [f"{each['subject']}: {each['why']}" for each in undo(batch, OPERATOR).left]


def stored(*fields):
    return Name.objects.values_list(*fields, flat=not fields[1:]).get(urn=A)


def addresses(paths):
    return [OLD + each for each in paths.split()]


def test_batches_are_undone_in_turn():
    record(A, title="One", urls=addresses("1"))
    first = change(title="Two", urls=addresses("2"))
    second = change(title="Three", urls=addresses("3"))
    assert left_by_undoing(first) == [
        f"{A}: “Title” has changed since. The address {OLD}2 has been changed or removed since."
    ]
    assert left_by_undoing(second) == left_by_undoing(first) == []
    assert stored("title", "urls") == ("One", addresses("1"))


@pytest.mark.parametrize(
    ("before", "written", "since", "after", "is_left"),
    [
        ("a", "b", "b c", "a c", False),
        ("a", "b", "c b", "c a", False),
        ("a", "b", "a b", "a", False),
        ("a", "b", "c", "c", True),
        ("a", "a b", "c a b", "c a", False),
        ("a b", "b", "b c", "a b c", False),
        ("a", "", "c", "c a", False),
        ("a b", "b a", "b c a", "a c b", False),
        ("a b c", "b a c", "c b a", "c b a", True),
        ("x/1 x/2", "y/1 y/2", "y/2 y/1", "x/2 x/1", False),
        ("x/1 x/2", "y/1 y/2", "z/1 y/2", "z/1 x/2", True),
        ("x/x/1 x/1", "x/1 1", "x/1 1 c", "x/x/1 x/1 c", False),
    ],
)
def test_each_address_is_undone_by_itself(before, written, since, after, is_left):
    record(A, urls=addresses(before))
    batch = change(urls=addresses(written))
    change(urls=addresses(since))
    for _ in range(2):  # The second time changes nothing more.
        assert (bool(left_by_undoing(batch)), stored("urls")) == (is_left, addresses(after))


def test_a_move_is_undone_past_an_archives_copy_and_a_new_title(branch):
    north, archive = make_account("north"), make_account("archive")
    make_depositor(branch, "North", account=north, starts=[OLD])
    make_depositor(branch, "Archive", account=archive, is_archive=True)
    record(A, Actor(north), urls=[f"{OLD}a"])
    batch, copy = move(), "https://archive.example.org/a"
    record(A, Actor(archive), update=True, urls=[copy])
    record(A, update=True, title="Later")
    assert left_by_undoing(batch) == []
    assert stored("title", "urls") == ("Later", [f"{OLD}a", copy])
    assert Depositor.objects.get(title="North").starts == [OLD]
    # The old address is the repository's own again, so its next write replaces it.
    assert record(A, Actor(north), update=True, urls=[f"{OLD}b"]).urls == [f"{OLD}b", copy]


def test_a_later_withdrawal_is_not_undone():
    name = record(A)
    batch = change(state="withdrawn", reason="A slip.")
    reinstate(name, OPERATOR, "It was a slip.")
    change(state="withdrawn", reason="Plagiarism.")
    assert "Its state" in left_by_undoing(batch)[0]
    assert stored("state", "reason") == ("withdrawn", "Plagiarism.")


def test_what_a_reservation_once_said_is_not_published():
    record(A, state="reserved", title="Secret")
    batch = change(title="Plain")
    change(state="assigned")
    assert ("stay private" in left_by_undoing(batch)[0], stored("title")) == (True, "Plain")


def test_a_redacted_address_is_not_put_back():
    record(A, urls=addresses("quillon-zephyrine"))
    batch = change(urls=addresses("b"))
    take_down("quillon-zephyrine", OPERATOR, "Private.")
    assert ("redacted" in left_by_undoing(batch)[0], stored("urls")) == (True, addresses("b"))


def test_each_column_is_undone_by_itself(load):
    load(f"urn,Shelf,Room\n{A},1,North", "--keep-columns")
    batch = change(fields={"Shelf": "2", "Room": "South"})
    change(fields={"Room": "East"})
    assert left_by_undoing(batch) == [f"{A}: “Room” has changed since."]
    assert sorted(stored("fields").values()) == ["1", "East"]


def test_the_columns_of_a_load_go_unless_they_are_in_use(load):
    load(f"urn,Shelf,Room,Box,Row\n{A},1,2,3,4", "--keep-columns")
    batch = NameBatch.objects.get()
    record(B, fields={"Room": "5"})
    save_column(Column.objects.get(label="Box"), OPERATOR, label="Crate")
    undo(change(fields={"Row": "6"}), OPERATOR)
    assert left_by_undoing(batch) == [
        "The column Room (text): Names have been given values in it since.",
        "The column Box (text): It has changed since.",
    ]
    assert [each.label for each in Column.objects.filter(removed=True)] == ["Shelf", "Row"]
    undo(NameBatch.objects.last(), OPERATOR)
    assert not Column.objects.filter(removed=True).exists()


def test_the_page_the_api_and_the_command_list_what_is_left(
    branch, as_, owner, outsider, client, capsys
):
    theirs, secret = f"{B}:1", f"{B}:2"
    write_names([{"urn": A}, {"urn": theirs}, {"urn": secret, "state": "reserved"}], OPERATOR)
    rows = [{"urn": each, "title": "New"} for each in (A, theirs, secret)]
    write_names(rows, OPERATOR, update=True, batch=(batch := NameBatch()))
    make_branch(f"{B}:", outsider)
    record(A, update=True, title="Later")

    body = {"branch": PREFIX, "batch": batch.pk}
    headers = {"Authorization": f"Bearer {make_token(owner)}"}
    reply = client.post("/api/v1/names/undo/", body, "application/json", headers=headers)
    assert reply.json()["undo"]["left"] == [
        {"subject": A, "why": "“Title” has changed since."},
        {"subject": theirs, "why": "You do not maintain it."},
    ]
    browser = as_(owner)
    page = browser.get(f"/branch/{branch.pk}/batches/{batch.pk}/")
    page = text(press(browser, page, "Undo the changes", reason="A slip."))
    assert ("“Title” has changed since." in page, theirs in page) == (True, True)
    call_command("undo_batch", batch.pk)
    assert f"Left: {A}: “Title” has changed since." in capsys.readouterr().err


@pytest.mark.parametrize("by_undoing", [False, True])
def test_reinstating_keeps_the_standing_and_the_successor(by_undoing):
    record(B)
    record(f"{PREFIX}c")
    name = record(A, standing="deprecated", successor=B)
    batch = change(state="withdrawn", reason="A slip.", successor=f"{PREFIX}c")
    if by_undoing:
        undo(batch, OPERATOR)
    else:
        change(successor="")
        reinstate(name, OPERATOR, "It was a slip.")
    assert stored("state", "standing", "successor", "reason") == ("assigned", "deprecated", B, "")


def test_reinstating_makes_no_circle_of_successors():
    record(B)
    name = record(A, successor=B)
    change(state="withdrawn", reason="A slip.", successor="")
    change(B, successor=A)
    assert "in a circle" in reinstate(name, OPERATOR, "It was a slip.")
    assert stored("state", "successor") == ("assigned", "")


def test_undoing_takes_no_query_for_each_name(django_assert_max_num_queries):
    urns = [f"{PREFIX}{number}" for number in range(200)]
    write_names([{"urn": each} for each in urns], OPERATOR)
    rows = [{"urn": each, "title": "New"} for each in urns]
    write_names(rows, OPERATOR, update=True, batch=(batch := NameBatch()))
    with django_assert_max_num_queries(60):
        assert undo(batch, OPERATOR).undone == 200
