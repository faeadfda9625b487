import pytest
from django.core.files.uploadedfile import SimpleUploadedFile


@pytest.fixture
def upload(as_, owner, branch):
    def send(content, **fields):
        file = SimpleUploadedFile("names.csv", content.encode())
        return send.client.post(f"/branch/{branch.pk}/upload/", {"file": file, **fields})

    send.client = as_(owner)
    return send
