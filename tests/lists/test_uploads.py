import datetime

from django.utils import timezone

from namespaces.models import Column, Name, Upload
from namespaces.people.closing_accounts import close_account
from registry.serving.chores import clean_up
from tests.factories import FDC, make_branch, record
from tests.pages import press, text

A = f"{FDC}2026:a"


def test_a_second_confirmation_says_what_the_first_loaded(upload):
    preview = upload(f"urn,title\n{A},Map")
    for once in ("first", "second"):
        assert "loaded: 1 name added" in text(press(upload.client, preview, "Confirm", once=once))


def test_a_name_that_has_changed_since_the_preview_is_not_replaced(upload):
    record(A, title="Old")
    preview = upload(f"urn,title\n{A},From the file", update="on")
    record(A, update=True, title="Newer")
    assert "changed since you saw the preview" in text(press(upload.client, preview, "Confirm"))
    assert Name.objects.get().title == "Newer"


def test_no_upload_is_kept_once_it_is_refused_or_abandoned(upload, owner):
    assert "There is a problem" in text(upload("PK\x03\x04 and no more"))
    assert not Upload.objects.exists()
    upload(A)
    Upload.objects.update(touched=timezone.now() - datetime.timedelta(hours=2))
    clean_up()
    assert not Upload.objects.exists()
    upload(A)
    close_account(owner, owner)
    assert not Upload.objects.exists()


def test_a_blank_cell_keeps_the_old_value_unless_it_is_told_to_erase(upload):
    record(A, title="Old", urls=["https://example.org/a"])
    preview = upload(f"urn,title,url\n{A},New,", update="on")
    assert ("Old → New" in text(preview), "erased" in text(preview)) == (True, False)
    again = press(upload.client, preview, "Confirm", erases="on")
    assert "you changed a choice" in text(again)
    assert "https://example.org/a (removed)" in text(again)
    stale = press(upload.client, preview, "Confirm", once="other")
    assert "a blank cell erases the old value is now on" in text(stale)
    assert Name.objects.get().title == "Old"


def test_the_person_says_which_column_has_the_names(upload):
    preview = upload(f"Page,Picture\n{A},{A}1")
    assert "Several columns hold URNs" in text(preview)
    chosen = press(upload.client, preview, "Update the preview", use2="urn")
    press(upload.client, press(upload.client, chosen, "Keep all columns"), "Confirm")
    assert [*Name.objects.get(urn=f"{A}1").fields.values()] == [A]


def test_the_bad_rows_can_be_had_before_and_after_the_load(upload):
    preview = upload(f"urn,title\n{A},Map\nwrong,=1+1")
    address = Upload.objects.get().get_absolute_url() + "bad-rows.csv"
    assert "download the bad rows" in text(press(upload.client, preview, "Load the good rows"))
    rows = b"".join(upload.client.get(address)).decode().splitlines()
    assert (len(rows), rows[1][:2], rows[1][-12:]) == (2, "3,", ",wrong,'=1+1")


def test_a_parents_download_loads_back_but_changes_no_child(upload, branch, outsider):
    make_branch(f"{FDC}2020:", outsider)
    record(A)
    record(f"{FDC}2020:b", title="Theirs")
    download = b"".join(upload.client.get(f"/branch/{branch.pk}/names.csv")).decode()
    assert "bad row" not in text(upload(download))
    assert "you do not maintain" in text(upload(download.replace("Theirs", "Mine"), update="on"))


def test_a_large_file_waits_for_the_job_process_in_pieces(upload):
    reply = upload(f"urn,other\n{A},\n" + f",{' ' * 1_000}\n" * 3_000)
    assert (reply.wsgi_request.path.startswith("/jobs/"), Upload.objects.get().pieces.count()) == (
        True,
        3,
    )


def test_a_column_that_the_preview_left_out_is_not_published(upload, branch):
    preview = upload(f"urn,Notes\n{A},Private")
    Column.objects.create(branch=branch, label="Notes")
    assert "Nothing was written" in text(press(upload.client, preview, "Confirm"))
    assert not Name.objects.exists()


def test_the_person_says_what_the_files_own_states_mean(upload):
    preview = upload(f"urn,Status\n{A},Reserved\n{A}1,Old\n{A}2,Gone")
    assert "2 bad rows" in text(preview)
    assert text(preview).index("The state “gone” means") < text(preview).index("This file will")
    meant = {"state0": "withdrawn", "state1": "deprecated", "reason": "From the old list."}
    press(upload.client, press(upload.client, preview, "Use these states", **meant), "Confirm")
    assert list(Name.objects.order_by("key").values_list("state", "standing", "reason")) == [
        ("reserved", "", ""),
        ("assigned", "deprecated", ""),
        ("withdrawn", "", "From the old list."),
    ]
