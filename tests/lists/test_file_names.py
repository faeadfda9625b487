"""A batch keeps the name of its file, for the branch's maintainers alone."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from namespaces.models import NameBatch
from namespaces.rights import OPERATOR
from namespaces.takedown.redaction import take_down
from tests.factories import FDC
from tests.pages import press, text

A = f"{FDC}2026:a"


def test_only_maintainers_see_the_name_and_a_takedown_reaches_it(as_, owner, outsider, branch):
    client, batches = as_(owner), f"/branch/{branch.pk}/batches/"
    file = SimpleUploadedFile("from_Quillon_Zephyrine.csv", A.encode())
    preview = press(client, client.get(f"/branch/{branch.pk}/upload/"), "Check the file", file=file)
    press(client, preview, "Confirm")
    assert "from_Quillon_Zephyrine.csv" in text(client.get(batches))

    public = [branch.get_absolute_url(), f"/names/{A}", f"/api/v1/names/lookup/?urn={A}"]
    for address in (*public, "/api/v1/names/changes/?nid=fdc"):
        assert A in as_(outsider).get(address).text
        assert "Quillon" not in as_(outsider).get(address).text
    assert as_(outsider).get(batches).status_code == 403

    take_down("Quillon Zephyrine", OPERATOR, "Private.")
    assert "from_[redacted].csv" in text(client.get(batches))


def test_the_command_keeps_the_name_without_its_folders(branch, tmp_path):
    path = tmp_path / "maps\udcff.csv"  # a byte that is not UTF-8
    path.write_text(A)
    call_command("import_names", path)
    assert NameBatch.objects.get().file_name == r"maps\udcff.csv"
