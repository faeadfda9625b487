"""An upload's preview shows what its button will do."""

import pytest
from django.core.management import CommandError

from namespaces.models import Column, Name
from tests.factories import FDC, record
from tests.pages import html, press, text

A, B = f"{FDC}2026:a", f"{FDC}2026:b"
HERE, THERE = "https://example.org/a", "https://example.org/b"


def uses(page):
    lists = html(page).xpath("//thead//select")
    return {each.label.text: each.value for each in lists}


def rows(page):
    lines = html(page).xpath("//tbody/tr")
    return [[" ".join(cell.text_content().split()) for cell in line] for line in lines]


def test_the_usual_columns_need_no_choosing(upload):
    preview = upload(
        "Donor name,Id,Picture,Titel,Link,Status\n"
        f"A donor,{A},{HERE}.png,Karte,{HERE},Active\n"
        f",{B},{THERE}.png,Plan,{THERE},Reserved"
    )
    assert uses(preview) == {
        "Id": "urn",
        "Donor name": "",
        "Picture": "",
        "Titel": "title",
        "Link": "url",
        "Status": "state",
    }
    assert "This file will add 2 names." in text(preview)
    assert "2 columns will be left out: Donor name, Picture." in text(preview)
    press(upload.client, preview, "Confirm")
    assert list(Name.objects.order_by("key").values_list("title", "urls", "state", "fields")) == [
        ("Karte", [HERE], "assigned", {}),
        ("Plan", [THERE], "reserved", {}),
    ]


def test_a_link_that_the_rows_share_is_no_address(upload):
    assert uses(upload(f"urn,Licence\n{A},{HERE}\n{B},{HERE}"))["Licence"] == ""


def test_no_other_column_takes_the_place_of_one_that_is_left_out(upload):
    preview = upload(f"urn,Link,Picture\n{A},{HERE},{HERE}.png")
    again = press(upload.client, preview, "Update the preview", use2="")
    assert uses(again) == {"urn": "urn", "Link": "", "Picture": ""}


def test_columns_for_which_the_branch_has_no_room_are_refused_before_any_is_added(
    upload, load, branch, monkeypatch
):
    monkeypatch.setattr("urnkit.urn.limits.BRANCH_COLUMNS", 2)
    Column.objects.create(branch=branch, label="Seen")
    file = f"urn,Shelf,Donor\n{A},1,A donor"
    with pytest.raises(CommandError, match="would have 3"):
        load(file, "--keep-columns")
    preview = press(upload.client, upload(file), "Keep all columns")
    assert "would have 3. Leave out 1 of the new columns." in text(preview)
    assert not html(preview).xpath("//button[@name='confirm']")
    press(upload.client, press(upload.client, preview, "Update the preview", use3=""), "Confirm")
    assert [column.label for column in Column.objects.order_by("pk")] == ["Seen", "Shelf"]


def test_the_command_guesses_no_column(load):
    load(f"Id,Name,Link\nurn:example:a,Map,{HERE}")
    assert Name.objects.values_list("title", "urls").get() == ("", [])


def test_the_rows_are_shown_as_they_will_be_stored(upload, branch):
    Column.objects.create(branch=branch, label="Seen", kind="date")
    record(B, title="Old", urls=[THERE])
    preview = upload(
        f"title,urn,url,seen\n<b>Map</b>,https://example.org/{A},{HERE} 1,25 May 2018\n"
        f"New,{B},,\nBroken,wrong,,",
        update="on",
    )
    assert rows(preview) == [
        [A, "<b>Map</b>", f"{HERE}%201", "2018-05-25"],
        [f"{B} Will change", "New", THERE, ""],
        ["wrong Bad row: line 4", "Broken", "", ""],
    ]
    assert "This file will add 1 name and change 1 name." in text(preview)


def test_a_changed_use_is_shown_before_it_is_published(upload):
    preview = upload(f"urn,Shelf\n{A},7")
    again = press(upload.client, preview, "Confirm", use2="own:Shelf")
    assert "1 new public column: Shelf" in text(again)
    assert not Name.objects.exists()
    press(upload.client, again, "Confirm")
    assert [*Name.objects.get().fields.values()] == ["7"]


def test_an_earlier_preview_confirms_nothing(upload):
    first = upload(f"urn,Shelf\n{A},7")
    press(upload.client, first, "Keep all columns")
    stale = press(upload.client, first, "Confirm", once="other")
    assert "Shelf is now “New column”" in text(stale)
    assert uses(stale)["Shelf"] == "own:Shelf"
    assert not Name.objects.exists()


def test_a_reason_that_mends_rows_is_previewed_first(upload):
    preview = upload(f"urn,Status\n{A},Active\n{B},Withdrawn")
    again = press(upload.client, preview, "Load the good rows", withdrawal_reason="Lost.")
    assert not Name.objects.exists()
    press(upload.client, again, "Confirm")
    assert Name.objects.get(state="withdrawn").reason == "Lost."
    assert (
        "Lost." not in upload.client.get(Name.objects.get(state="assigned").get_absolute_url()).text
    )


@pytest.mark.parametrize(
    "content",
    [
        A,
        "wrong\n" + A,
        f"Page,Picture\n{A},{B}",
        f"urn,Status\n{A},Active\n{B},Gone",
        f"urn,Status\n{B},Withdrawn",
        f"urn,Public\n{A},no",
        f"urn\n{A}.",
    ],
)
def test_one_button_is_the_main_one(upload, content):
    assert len(html(upload(content)).xpath("//main//button[@class='button']")) == 1
