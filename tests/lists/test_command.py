import re

import pytest
from django.core.management import CommandError, call_command

from namespaces.models import Column, Name, NameBatch
from namespaces.rights import Actor
from namespaces.undoing.undo_batch import undo
from tests.factories import make_branch, record

A, B, C = (f"urn:example:{each}" for each in "abc")
REGISTER = (
    "Kennung;Titel;Quelle;Stand;Notiz;assigned;state\n"
    f'{A};Eins;https://example.org/1;2020-01-02;"a;=1";2021;deprecated\n'
    f"{B};Zwei;;2020-03;Frei;;\n"
)


def stored(*fields):
    return list(Name.objects.order_by("key").values_list(*fields, flat=not fields[1:]))


def test_a_register_keeps_its_columns_and_its_export_imports_back(load, capsys):
    load(REGISTER, "--dry-run")
    assert "--column title=Titel --column url=Quelle or --keep-columns" in load.told
    load(REGISTER, "--column", "title=Titel", "--keep-columns")
    columns = [each.description for each in Column.objects.all()]
    assert columns == ["Quelle (link)", "Stand (date)", "Notiz (text)"]
    assert stored("title", "assigned", "assigned_in", "standing") == [
        ("Eins", None, "2021", "deprecated"),
        ("Zwei", None, "", ""),
    ]
    call_command("export_names", "urn:example:")
    exported = capsys.readouterr().out
    assert exported.splitlines()[:2] == [
        "urn,title,url,state,reason,successor,assigned,standing,Quelle,Stand,Notiz",
        f'{A},Eins,,assigned,,,2021,deprecated,https://example.org/1,2020-01-02,"a;=1"',
    ]
    for options in ([], ["--update"], ["--keep-columns"]):
        assert load(exported, *options).startswith("0 created, 0 updated, 2 unchanged")
    assert Column.objects.count() == 3


def test_a_mistyped_use_declares_nothing(load):
    with pytest.raises(CommandError, match="“titel” is no column"):
        load(REGISTER, "--column", "titel=Titel")


def test_an_update_that_could_change_nothing_is_refused(load):
    record(A)
    with pytest.raises(CommandError, match="--column 'url=New URL'"):
        load(f"urn,New URL\n{A},https://example.org/moved", "--update")


def test_an_update_names_what_it_creates_and_erases(load, capsys):
    record(A, title="Old", urls=["https://example.org/a"])
    text = f"urn,title,url\n{A},New,\n{B},Typo,"
    with pytest.raises(CommandError, match="1 bad row"):
        load(text, "--only-update")
    assert "[not-recorded]" in capsys.readouterr().err
    load(text, "--update", "--erase-blanks")
    assert load.told.index(f"{B} [new-public]") < load.told.index("“https://example.org/a” → “”")


def test_advice_comes_first_and_one_cause_takes_a_few_lines(load, tmp_path):
    text = "urn\nurn:example:urn:example:7\n" + "".join(f"bad {n}\n" for n in range(50))
    load(text, "--skip-invalid", "--allow-doubtful", "--bad-rows", tmp_path / "bad.csv")
    lines = load.told.splitlines()
    assert (len(lines), "twice" in lines[0], "50 in all" in lines[-1]) == (8, True, True)
    assert (tmp_path / "bad.csv").read_text().count("is not a URN") == 50
    load(text, "--skip-invalid", "--all")
    assert load.told.count("[urn-syntax]") == 50


def test_successors_count_the_rest_of_the_file(load):
    successors = {"1": "9", "9": "5", "5": "1", "2": "8", "8": "", "3": "none", "4": "r"}
    rows = [f"urn:example:{n},{to and 'urn:example:' + to}," for n, to in successors.items()]
    load("\n".join(["urn,successor,state", *rows, "urn:example:r,,reserved"]), "--skip-invalid")
    assert stored("urn") == [f"urn:example:{each}" for each in "238r"]
    assert (load.told.count("circle"), load.told.count("is not recorded here")) == (3, 1)


def test_a_batch_is_undone_apart_from_what_has_changed_since(load, capsys):
    load(f"urn,title,Shelf\n{A},One,1\n{B},Two,2\n{C},Three,3", "--keep-columns")
    before = stored("title", "state", "reason", "fields")
    rows = f"{A},,7,,\n{B},Two,2,withdrawn,Lost\n{C},Drei,3,,\n{C}2,New,,,"
    load(f"urn,title,Shelf,state,reason\n{rows}", "--update", "--reason", "A tidying.")
    assert Name.objects.get(urn=A).history.last().reason == "A tidying."
    record(C, update=True, title="Later")
    batch = load.told.split()[-1]
    Column.objects.update(removed=True)
    for said in (r"undone in 2 names.*in part: 1\.", r"undone in 0 names.*in part: 1\."):
        call_command("undo_batch", batch)
        assert re.search(said, capsys.readouterr().out)
    assert stored("title", "state", "reason", "fields")[:2] == before[:2]
    assert stored("title")[2:] == ["Later", "New"]


def test_an_undoing_leaves_the_names_of_others_alone(load, owner, outsider):
    load(f"urn,title\n{A},One\n{B}:1,Two")
    load(f"urn,title\n{A},Uno\n{B}:1,Due", "--update")
    make_branch(f"{B}:", outsider)
    undo(NameBatch.objects.last(), Actor(owner))
    assert stored("title") == ["One", "Due"]


def test_the_bad_rows_load_once_their_states_are_explained(load, tmp_path):
    load(f"urn,state\n{A},Odottaa", "--skip-invalid", "--bad-rows", tmp_path / "bad.csv")
    assert "--state STATE=WORD: odottaa" in load.told
    load((tmp_path / "bad.csv").read_bytes(), "--state", "reserved=odottaa", "--keep-columns")
    assert (stored("state"), Column.objects.count()) == (["reserved"], 0)
