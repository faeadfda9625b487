import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from namespaces.models import Name, Upload
from namespaces.people.closing_accounts import close_account
from registry.serving.chores import clean_up
from tests.factories import record
from tests.names.conftest import FDC
from tests.pages import press, text

A = f"{FDC}2026:a"


@pytest.fixture
def upload(as_, owner, branch):
    def send(content, **fields):
        file = SimpleUploadedFile("names.csv", content.encode())
        return send.client.post(f"/branch/{branch.pk}/upload/", {"file": file, **fields})

    send.client = as_(owner)
    return send


def test_a_second_confirmation_says_what_the_first_loaded(upload):
    preview = upload(f"urn,title\n{A},Map")
    for once in ("first", "second"):
        assert "loaded: 1 created" in text(press(upload.client, preview, "Confirm", once=once))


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
