import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.pages import press


@pytest.fixture
def upload(as_, owner, branch):
    def send(content, **fields):
        file = SimpleUploadedFile("names.csv", content.encode())
        page = send.client.get(f"/branch/{branch.pk}/upload/")
        return press(send.client, page, "Check the file", file=file, **fields)

    send.client = as_(owner)
    return send
