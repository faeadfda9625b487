"""Make a list of names, and read it as a load would."""

import io

import openpyxl

from namespaces.lists.files.choices import Choices
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.tables import FileTable
from namespaces.names.writing.problems import BadRow


def name_file(data, declared=(), **choices):
    return NameFile(FileTable(io.BytesIO(data), Choices(**choices)), declared)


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
