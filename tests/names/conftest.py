import io

import openpyxl
import pytest
from django.core.management import call_command

from namespaces.names.bulk import loading
from namespaces.names.files.choices import Choices
from namespaces.names.files.name_file import NameFile
from namespaces.names.files.tables import Table
from namespaces.names.writing.problems import BadRow
from namespaces.rights import Actor
from tests.factories import make_branch

FDC = "urn:fdc:example.org:"


@pytest.fixture
def branch(owner):
    return make_branch(FDC, owner, mint="{year}:{sequence:3}")


@pytest.fixture
def maintainer(owner, branch):
    return Actor(owner)


def name_file(data, declared=(), **choices):
    return NameFile(Table(io.BytesIO(data), Choices(**choices)), declared)


def rows(data, **choices):
    """Return what each row of a file says, or the code of its fault."""
    file = name_file(data.encode() if isinstance(data, str) else data, **choices)
    said = sorted(file, key=lambda each: each.line)
    return [each.given.code if isinstance(each.given, BadRow) else each.given for each in said]


def sheet(*rows, change=lambda sheet: None):
    """Return a workbook with these rows, as bytes."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(file)
    return file.getvalue()


@pytest.fixture
def load(owner, tmp_path, capsys, monkeypatch):
    """Run import_names in urn:example:, and return its output. `load.told` has the rest."""
    monkeypatch.setattr(loading, "CHUNK", 2)

    def run(content, *options):
        (tmp_path / "names").write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("import_names", tmp_path / "names", *options)
        out, run.told = capsys.readouterr()
        return out

    run.branch = make_branch("urn:example:", owner)
    return run
