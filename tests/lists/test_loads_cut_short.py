"""A load that ends early says how much it wrote."""

import errno
import sqlite3

import pytest
from django.core.management import CommandError

from namespaces.lists import staged_rows
from namespaces.lists.report import Report
from namespaces.models import Name, Upload
from tests.factories import FDC, make_branch
from tests.pages import press, text


@pytest.fixture
def after_two_names(monkeypatch):
    """Let something happen between the first step of a load and the second."""
    monkeypatch.setattr(staged_rows, "CHUNK", 2)

    def arrange(event):
        count = Report.count

        def count_and_interfere(report, writes):
            count(report, writes)
            if Name.objects.count() == 2:
                monkeypatch.setattr(Report, "count", count)
                event()

        monkeypatch.setattr(Report, "count", count_and_interfere)

    return arrange


def names(prefix):
    return "\n".join(f"{prefix}{n}" for n in range(5))


def test_an_upload_whose_owner_loses_the_branch(upload, branch, owner, after_two_names):
    preview = upload(names(f"{FDC}2026:"))
    after_two_names(lambda: branch.maintainers.remove(owner))
    said = text(press(upload.client, preview, "Confirm"))
    assert ("created 2 names" in said, "is loaded" in said) == (True, False)
    branch.maintainers.add(owner)
    later = text(upload.client.get(Upload.objects.get().get_absolute_url()))
    assert ("after 2 names added" in later, "is loaded" in later) == (True, False)


def test_an_upload_whose_rows_go_to_someone_else(upload, outsider, after_two_names):
    preview = upload(f"{FDC}2020:a\n{FDC}2020:b\n" + names(f"{FDC}2026:"))
    after_two_names(lambda: make_branch(f"{FDC}2026:", outsider))
    said = text(press(upload.client, preview, "Confirm"))
    assert "Only part of the file is loaded: 2 names added" in said
    assert "5 more of its rows bad" in said


def full_scratch():
    scratch = sqlite3.connect("")
    try:
        scratch.executescript("PRAGMA max_page_count = 1; CREATE TABLE rows (key)")
    finally:
        scratch.close()


def full_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("event", "cause"),
    [(full_scratch, "disk is full"), (full_disk, "disk is full"), (interrupt, "interrupted")],
)
def test_the_command_says_why_it_stopped_and_can_go_on(load, after_two_names, event, cause):
    after_two_names(event)
    with pytest.raises(CommandError, match=f"{cause}.*created 2 names"):
        load(names("urn:example:"))
    assert load(names("urn:example:")).startswith("3 created, 0 updated, 2 unchanged")


def test_nothing_is_written_if_the_bad_rows_cannot_be(load, tmp_path):
    with pytest.raises(CommandError, match="Cannot write"):
        load("urn:example:a\nwrong", "--skip-invalid", "--bad-rows", tmp_path / "none" / "bad.csv")
    assert not Name.objects.exists()
