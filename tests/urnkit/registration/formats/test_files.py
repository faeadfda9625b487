"""Encodings, Word documents, and files that cannot be read."""

import pytest

from tests.urnkit.registration.samples import (
    SHEETS,
    VALUES,
    codes,
    docx,
    laid_out,
    paragraph,
    read_one,
    zipped,
)
from urnkit.registration import LABELS, UnreadableDocument, read_document
from urnkit.urn import limits

TEXT = laid_out()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_encodings(encoding, line_end):
    reading = read_one(TEXT.replace("\n", line_end).encode(encoding))
    assert (reading.template, reading.findings) == (SHEETS, [])


def test_a_guessed_encoding_is_told():
    reading = read_one(TEXT.encode("cp1252"))
    assert reading.template == SHEETS
    assert [(f.code, f.line) for f in reading.findings] == [("encoding-assumed", 15)]


@pytest.mark.parametrize(
    ("encoding", "registrant"),
    [("cp1250", "Knihovna města Přerova, oddělení čtenářů"), ("koi8-r", "Городская библиотека")],
)
def test_other_encodings_are_detected(encoding, registrant):
    reading = read_one(f"Namespace ID: sheets\nRegistrant: {registrant}\n".encode(encoding))
    assert reading.template.registrant == registrant
    assert f"“{registrant.split()[1]}”" in reading.findings[0].message


def test_a_file_that_is_only_partly_utf_8_is_not_garbled():
    with pytest.raises(UnreadableDocument, match=r"Line \d+ is not UTF-8, though line 15 is"):
        read_one(TEXT.encode().replace(b"Loans", b"\x93Loans\x94"))


def test_non_breaking_spaces_are_spaces():
    assert read_one(TEXT.replace(" ", "\xa0")).template == SHEETS


def test_nothing_that_a_database_refuses_leaves_the_reader():
    reading = read_one(TEXT.replace("Loans", "Lo\0ans\ud800"))
    assert "Loans\ufffd" in reading.template.purpose
    assert "Loans\ufffd" in reading.document


def lines_of(text):
    return "".join(paragraph(line) for line in text.split("\n"))


@pytest.mark.parametrize(
    "body",
    [
        lines_of(TEXT),
        "".join(paragraph(LABELS[key], "Titre2") + lines_of(VALUES[key]) for key in LABELS),
        "<w:tbl>"
        + "".join(
            f"<w:tr><w:tc>{paragraph(LABELS[key])}</w:tc><w:tc>{lines_of(VALUES[key])}</w:tc></w:tr>"
            for key in LABELS
        )
        + "</w:tbl>",
    ],
    ids=["paragraphs", "heading styles", "table"],
)
def test_word_documents(body):
    styles = '<w:style w:styleId="Titre2"><w:name w:val="heading 2"/></w:style>'
    assert read_one(docx(body, **{"styles.xml": styles})).template == SHEETS


def test_word_links_breaks_footnotes_and_tracked_changes():
    body = lines_of("Namespace ID: sheets\nVersion: 1\nDocumentation:") + (
        '<w:p><w:hyperlink r:id="a"><w:r><w:t>Handbook</w:t></w:r></w:hyperlink><w:r><w:br/></w:r>'
        "<w:del><w:r><w:t>old</w:t></w:r></w:del><w:ins><w:r><w:t>new</w:t></w:r></w:ins></w:p>"
    )
    parts = {
        "_rels/document.xml.rels": '<Relationship Id="a" Target="https://example.org/h"/>',
        "footnotes.xml": f"<w:footnote>{paragraph('Second edition.')}</w:footnote>",
    }
    assert read_one(docx(body, **parts)).template.documentation == (
        "Handbook <https://example.org/h>\nnew\nSecond edition."
    )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"%PDF-1.7\n\xe2\xe3\xcf\xd3\n" + TEXT.encode(), "a PDF"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + b"\0" * 600, "old-style"),
        (lambda: b"{\\rtf1 " + TEXT.encode(), "RTF"),
        (lambda: f"<?xml version='1.0'?><book>{TEXT}</book>", "not xml2rfc source"),
        (lambda: "<rfc>\n<t>\n</rfc>", "not well formed at line 3"),
        (lambda: bytes(range(256)) * 8, "not a text file"),
        (lambda: b" \n", "empty"),
        (lambda: zipped({"content.xml": TEXT}), "not a Word document"),
        (lambda: docx(lines_of(TEXT))[:-40], "damaged"),
        (lambda: docx("<w:p>"), "damaged"),
        (lambda: docx("<w:p>" * 5000 + "</w:p>" * 5000), "damaged"),
        (lambda: docx("&a;", '<!DOCTYPE d [<!ENTITY a "b">]>'), "unsafe"),
        (lambda: docx(" " * limits.UNPACKED_BYTES), "limit of 20 MB"),
        (lambda: zipped({"word/document.xml": "<workbook/>"}), "a spreadsheet"),
        (lambda: TEXT.encode().ljust(limits.UPLOAD_BYTES + 1), "limit of 2 MB"),
        (lambda: TEXT + "é" * (limits.UPLOAD_BYTES // 2), "limit of 2 MB"),
    ],
)
def test_an_unreadable_file_names_its_cause(make, cause):
    with pytest.raises(UnreadableDocument, match=cause):
        read_document(make())


def test_a_file_of_just_the_limit_is_read():
    assert codes(read_one(TEXT.encode().ljust(limits.UPLOAD_BYTES)).findings) == []
