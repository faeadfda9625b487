import datetime
import gc
import io

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from namespaces.models import Name
from namespaces.names.writing.rows import read_row
from namespaces.refusals import Refused
from tests.corpus import CORPUS, needs_corpus
from tests.factories import make_branch, record
from tests.sample_lists import name_file

CLEAN = (
    "urn,title,url,assigned\n"
    'urn:example:a,"Farnkräuter, dried",https://example.org/a https://example.org/b,2020-03-14\n'
    "urn:example:b,Moss,,2021-01-25\n"
)
HEADER, FIRST, SECOND = CLEAN.splitlines()


def parsed(data):
    return [read_row(0, said.given) for said in name_file(data)]


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (
        ["Our names"],
        [],
        ["Assigned", "URN", "URL 1", "URL 2", "Title"],
        [
            datetime.datetime.fromisoformat("2020-03-14"),
            "urn:example:a",
            "https://example.org/a",
            "https://example.org/b",
            "Farnkräuter, dried",
        ],
        [datetime.date(2021, 1, 25), "urn:example:b", None, None, "Moss"],
    ):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def separated(mark):
    return CLEAN.replace(",", mark).replace(f"{mark} dried", ", dried")


VARIANTS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "windows": CLEAN.replace("\n", "\r\n").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "semicolons": f"sep=;\n{separated(';')}".encode(),
    "tabs": separated("\t").encode(),
    "a title": f"Our names, 2024\n\n {HEADER.upper()} \n{FIRST}\n{SECOND}".encode(),
    "empty rows": f"{HEADER}\n,,,\n{FIRST}\n\n{SECOND},,\n".encode(),
    "other dates": CLEAN.replace("2020-03-14", "14.03.2020")
    .replace("2021-01-25", "25 Jan 2021")
    .encode(),
    "another column": f"shelf,{HEADER}\n1,{FIRST}\n2,{SECOND}\n".encode(),
    "xlsx": workbook(),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_file_as_people_save_it(variant):
    assert parsed(VARIANTS[variant]) == parsed(CLEAN.encode())
    assert parsed(CLEAN.encode())[0].fields["title"] == "Farnkräuter, dried"


@pytest.mark.parametrize("header", ["", "URN\n"])
def test_one_urn_a_line(header):
    rows = parsed(f"{header}urn:example:a,b\n\n urn:example:c \n".encode())
    assert [row.urn for row in rows] == ["urn:example:a,b", "urn:example:c"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no names"),
        (b"name,title\na,b", "No column is headed"),
        (b"urn:example:a,Ferns\nurn:example:b,Moss", "no header"),
        (b"urn,title,Title\n", "twice"),
        (b'urn,title\nurn:example:a,"Ferns\nurn:example:b,Moss\n', "Line 2"),
        ("urn,title\nurn:example:a,ä\n".encode() + "urn:example:b,ä\n".encode("cp1252"), "Line 3"),
        (b"%PDF-1.7", "PDF"),
        (workbook()[:500], "damaged"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_read_says_why(data, cause):
    with pytest.raises(Refused, match=cause):
        parsed(data)


def test_a_bad_row_stops_the_load_unless_it_is_skipped(load, capsys):
    text = f"{CLEAN}not a name\n{SECOND}\nurn:example:a,Other\nurn:oid:1\nurn:example:c,a,,,d\n"
    with pytest.raises(CommandError, match="5 bad rows"):
        load(text)
    reported = [
        line.split(":")[0] + line[line.rindex(" ") :]
        for line in capsys.readouterr().err.splitlines()
    ]
    assert reported == [
        "line 2 [duplicate]",
        "line 6 [duplicate]",
        "line 4 [urn-syntax]",
        "line 7 [no-branch]",
        "line 8 [too-many-cells]",
    ]
    load(text, "--skip-invalid", "--dry-run")
    assert not Name.objects.exists()
    assert load(text, "--skip-invalid").startswith("1 created, 0 updated, 0 unchanged, 5 bad rows")
    assert load(CLEAN).startswith("1 created, 0 updated, 1 unchanged")


def test_an_update_keeps_absent_columns_and_never_reinstates(load):
    load(CLEAN)
    assert load("urn,title\nurn:example:a,Ferns", "--update").startswith("0 created, 1 updated")
    assert len(Name.objects.get(title="Ferns").urls) == 2
    load("urn,state,reason\nurn:example:a,withdrawn,Burnt", "--update")
    with pytest.raises(CommandError):
        load("urn,state\nurn:example:a,assigned", "--update")


def test_an_export_runs_no_formula_and_imports_back(load, capsys):
    for number, title in enumerate(["=1+1", "'=1", "-5 °C", '"Quoted", twice', "'Tis"]):
        record(f"urn:example:{number}", title=title, urls=["https://example.org/a,b"])
    record("urn:example:r", state="reserved")
    record("urn:example:w", state="withdrawn", reason="@once", successor="urn:example:0")
    call_command("export_names", "urn:example:")
    exported = capsys.readouterr().out
    assert not any(f",{mark}" in exported for mark in "=@-")
    assert load(exported).startswith("0 created, 0 updated, 7 unchanged")


@needs_corpus
def test_ianas_xml_registry(owner, capsys):
    make_branch("urn:ietf:params:xml:", owner)
    with pytest.raises(CommandError, match="bad rows"):
        call_command("import_names", CORPUS / "names/ietf-xml.csv")
    call_command("import_names", CORPUS / "names/ietf-xml.csv", "--skip-invalid")
    assert Name.objects.get(key="urn:ietf:params:xml:ns:allocationToken-1.0").urls
    assert Name.objects.count() > 650


def test_the_commands_say_when_they_have_nothing_to_work_on(load, capsys):
    with pytest.raises(CommandError, match=r"1 bad row, .* listed above\.$"):
        load("urn:oid:1")
    assert "Open one first" in capsys.readouterr().err
    call_command("export_names", "urn:example:mistyped:")
    assert "No name is recorded under urn:example:mistyped:" in capsys.readouterr().err


def test_a_program_that_calls_the_command_keeps_its_garbage_collection(load):
    before = gc.get_threshold()
    load(CLEAN)
    assert gc.get_threshold() == before


def test_a_decomposed_letter_is_the_same_letter():
    assert parsed(CLEAN.replace("ä", "a\u0308").encode()) == parsed(CLEAN.encode())
