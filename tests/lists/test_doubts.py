"""A load stops on what was probably not meant, wherever in the file that stands."""

import pytest
from django.core.management import CommandError, call_command

from namespaces.lists.files.state_words import state_meant
from namespaces.models import Column, Name
from tests.factories import FDC, record
from tests.pages import press, text

A, B = "urn:example:a", "urn:example:b"


def register(last, heading="Phase", prefix="urn:example:"):
    """Return a list in which only the last of many rows says something else."""
    lines = [f"{prefix}{n},Plan {n}," for n in range(60)]
    return "\n".join([f"urn,Name,{heading},", *lines, f"{prefix}z,Late,{last}"])


@pytest.mark.parametrize(
    ("heading", "word"),
    [
        ("Phase", "RESERVED"),
        ("Notes", "Withdrawn (2019)"),
        ("title", "[Reserved for the annex]"),
        ("Status", "Embargoed"),
        ("Reserved?", "x"),
        ("", "reserved"),
    ],
)
def test_a_state_word_in_another_column_stops_the_load(load, heading, word):
    with pytest.raises(CommandError, match=r"on line 62.*--not-a-state"):
        load(register(word, heading), "--skip-invalid", "--keep-columns")
    assert not Name.objects.exists()
    load(register(word, heading), "--not-a-state", heading or "Column 3")
    assert Name.objects.count() == 61


@pytest.mark.parametrize(
    ("heading", "good", "other"),
    [
        ("Status", "Live", "In review"),
        ("Record_state", "Active", "Obsolete"),
        ("Bearbeitungsstatus", "vergeben", "gesperrt"),
        ("Public?", "yes", "no"),
        ("Public", "x", ""),
        ("Published", "2019", "not yet"),
        ("Confidential", "no", "yes"),
    ],
)
def test_a_status_passes_only_if_it_is_known_to_mean_assigned(load, heading, good, other):
    first = f"urn,title,{heading}\n{A},One,{good}\n"
    with pytest.raises(CommandError, match=r"on line 3.*--not-a-state"):
        load(f"{first}{B},Two,{other}".rstrip(","), "--skip-invalid")
    assert not Name.objects.exists()
    assert load(first).startswith("1 created")


@pytest.mark.parametrize(
    ("heading", "assigned", "reserved"),
    [
        ("Status", "Active", "Reserved"),
        ("Status", "Published", "Do not publish"),
        ("Zustand", "vergeben", "reserviert"),
        ("Reserved", "no", "yes"),
        ("Public?", "yes", "no"),
        ("Public?", "x", ""),
    ],
)
def test_known_words_for_states_need_no_asking(upload, heading, assigned, reserved):
    preview = upload(f"urn,{heading}\n{FDC}2026:a,{assigned}\n{FDC}2026:b,{reserved}")
    if heading not in ("Status", "Zustand"):  # A yes or a no could mean other things.
        preview = press(upload.client, preview, "Use the proposed columns")
    press(upload.client, preview, "Confirm")
    assert [each.state for each in Name.objects.order_by("key")] == ["assigned", "reserved"]


def test_a_declared_column_is_no_exception(load):
    Column.objects.create(branch=load.branch, label="Phase")
    with pytest.raises(CommandError, match="--column state=Phase"):
        load(register("Reserved"))
    load(register("Reserved"), "--column", "state=Phase")
    assert Name.objects.get(state="reserved").urn == "urn:example:z"


def test_words_that_publish_nothing_wrong_pass(load, capsys):
    header = "urn,title,Type,State library,Internal-ID"
    load(f"{header}\n{A},Reserved seats,Draft,North,7\n{A}1,All rights reserved,")
    load(f"urn,state,reason\n{B},withdrawn,Withdrawn by its author")
    load(f"urn,Loan\n{B}1,reserved", "--column", "ignore=Loan")
    record(A, update=True, title="Reserved")
    call_command("export_names", "urn:example:")
    assert load(capsys.readouterr().out).startswith("0 created, 0 updated, 4 unchanged")


def test_the_page_asks_until_the_column_is_settled(upload, branch):
    Column.objects.create(branch=branch, label="Phase")
    preview = upload(register("Reserved", prefix=f"{FDC}2026:"))
    preview = press(upload.client, preview, "Update the preview")
    assert "“Reserved” on line 62" in text(preview)
    preview = press(upload.client, preview, "Update the preview", confirm="skip")
    assert not Name.objects.exists()
    preview = press(upload.client, preview, "Use the proposed columns")
    press(upload.client, preview, "Confirm")
    assert Name.objects.get(state="reserved").title == "Late"


def test_the_page_can_be_told_that_a_word_is_no_state(upload):
    preview = upload(f"urn,Loan\n{FDC}2026:a,reserved (2 weeks)")
    preview = press(upload.client, preview, "Keep all columns", not_state2="on")
    press(upload.client, preview, "Confirm")
    assert [*Name.objects.get(state="assigned").fields.values()] == ["reserved (2 weeks)"]


def test_doubtful_names_are_bad_rows_until_they_are_meant(load, capsys):
    names = f"urn\n{A}.\n{B}:*"
    with pytest.raises(CommandError, match="2 bad rows"):
        load(names)
    assert capsys.readouterr().err.count("pass --allow-doubtful") == 2
    assert load(names, "--allow-doubtful").startswith("2 created")


def test_the_page_has_a_box_for_doubtful_names(upload):
    preview = upload(f"{FDC}2026:a.")
    assert "1 bad row" in text(preview)
    preview = press(upload.client, preview, "Update the preview", allow_doubtful="on")
    press(upload.client, preview, "Confirm")
    assert Name.objects.get().urn == f"{FDC}2026:a."


def test_a_date_with_words_beside_it_is_a_bad_row(load):
    bad = ["2018-05-06 or later", "before 6 May 2018", "06.05.2018 - 07.05.2018", "2018-05-06?"]
    good = ["Fri 25 May 2018", "25.05.2018 9:30 AM", "2018-05-25T09:30:00Z"]
    lines = [f"{A}{n},{each}" for n, each in enumerate(bad + good)]
    assert "4 bad rows" in load("\n".join(["urn,assigned", *lines]), "--skip-invalid")
    assert {each.assignment for each in Name.objects.all()} == {"2018-05-25"}


def test_a_blank_cell_erases_only_when_it_is_told_to(load):
    load(f"urn,title,url,Shelf\n{A},Old,https://example.org/a,7", "--keep-columns")
    blanks = f"urn,title,url,Shelf\n{A},,,"
    assert "1 unchanged" in load(blanks, "--update")
    load(blanks, "--update", "--erase-blanks")
    assert Name.objects.values_list("title", "urls", "fields").get() == ("", [], {})


@pytest.mark.parametrize(
    ("heading", "cell", "state"),
    [
        ("Public", "2021-03-04", "assigned"),
        ("Published", "1850", "assigned"),
        ("Embargo until", "2999-01-01", "reserved"),
        ("Published", "withdrawn 2021", None),
        ("Active", "2010-2015", None),
        ("Public", "01.12.2999", None),
        ("Public", "0000-00-00", None),
        ("Withdrawn", "04.03.2021", "withdrawn"),
        ("Deleted", "yes", "withdrawn"),
        ("Public", "no (until 2020)", None),
        ("Public", "2999-01-01", None),
        ("Published", "in 2999", None),
        ("Published", "not yet (checked 2021)", None),
        ("Withdrawn", "no (checked 2021)", None),
        ("Reserved", "no, released 2020", None),
    ],
)
def test_a_year_is_a_yes_only_where_that_is_plain(heading, cell, state):
    assert state_meant(heading, cell) == state
