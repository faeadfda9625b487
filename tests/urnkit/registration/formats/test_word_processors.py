"""The variants of Word's files, and OpenDocument."""

import pytest

from tests.urnkit.registration.samples import codes, docx, odt, paragraph, read_one, zipped
from urnkit.registration import UnreadableDocument, lint_reading, read_document
from urnkit.urn import NidSet

HEAD = paragraph("Namespace ID: sheets") + paragraph("Documentation:")
STYLES = (
    '<w:style w:styleId="Secret"><w:rPr><w:vanish/></w:rPr></w:style>'
    '<w:style w:styleId="Steps"><w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr></w:style>'
    '<w:style w:styleId="OwnSteps"><w:basedOn w:val="Steps"/></w:style>'
    '<w:style w:styleId="Loop"><w:basedOn w:val="Loop"/></w:style>'
    '<w:style w:styleId="Topic"><w:pPr><w:outlineLvl w:val="2"/></w:pPr></w:style>'
)
PARTS = {
    "styles.xml": STYLES,
    "numbering.xml": '<w:abstractNum w:abstractNumId="5"><w:lvl w:ilvl="0">'
    '<w:numFmt w:val="decimal"/></w:lvl></w:abstractNum>'
    '<w:num w:numId="1"><w:abstractNumId w:val="5"/></w:num>',
    "_rels/document.xml.rels": '<Relationship Id="a" Target="https://example.org/h"/>',
}


def run(text, properties=""):
    return f"<w:r><w:rPr>{properties}</w:rPr><w:t>{text}</w:t></w:r>"


def field(*instruction):
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{step}"/></w:r>' for step in ("begin", "separate", "end")
    )
    code = "".join(f"<w:r><w:instrText>{piece}</w:instrText></w:r>" for piece in instruction)
    return f"<w:p>{begin}{code}{separate}{run('Book')}{end}</w:p>"


def control(content, properties=""):
    return f"<w:sdt><w:sdtPr>{properties}</w:sdtPr><w:sdtContent>{content}</w:sdtContent></w:sdt>"


def link(anchor):
    return f'<w:p><w:hyperlink r:id="a" w:anchor="{anchor}">{run("Book")}</w:hyperlink></w:p>'


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (link("a") + link("b"), "Book <https://example.org/h#a>\nBook <https://example.org/h#b>"),
        (field(" HYPER", 'LINK "https://example.org" \\l "a"'), "Book <https://example.org#a>"),
        (field('HYPERLINK \\l "_Toc1"'), "Book"),
        (field("REF a"), "Book"),
        (
            f'<w:p><w:fldSimple w:instr="HYPERLINK https://example.org">{run("Book")}'
            "</w:fldSimple></w:p>",
            "Book <https://example.org>",
        ),
        (paragraph("Apply", "Steps") + paragraph("Wait", "OwnSteps"), "(1) Apply\n(2) Wait"),
        (paragraph("Book", "Loop"), "Book"),
        (paragraph("Loans", "Topic") + paragraph("Book"), "### Loans\n\nBook"),
        (paragraph("Syntax 3", "TOC1") + paragraph("Book"), "Book"),
        (f"<w:p>{run('Book', '<w:vanish w:val=' + chr(34) + '0' + chr(34) + '/>')}</w:p>", "Book"),
        (control(paragraph("Book")), "Book"),
        (control(paragraph("Name the book."), "<w:showingPlcHdr/>") + paragraph("Book"), "Book"),
        (f"<w:p>{control(run('Saisissez le texte.'), '<w:showingPlcHdr/>')}</w:p>", ""),
        (f"<w:p>{run('Click or tap here to enter text.')}</w:p>", ""),
    ],
    ids=range(14),
)
def test_what_word_shows_is_what_is_read(body, text):
    reading = read_one(docx(HEAD + body, **PARTS))
    assert (reading.template.documentation, reading.findings) == (text, [])


@pytest.mark.parametrize(
    "hidden",
    [
        f"<w:p>{run('Private', '<w:vanish/>')}</w:p>",
        "<w:p>" + run("Private", '<w:rStyle w:val="Secret"/>') + "</w:p>",
        paragraph("Private", "Secret"),
    ],
)
def test_hidden_text_is_left_out_aloud(hidden):
    reading = read_one(docx(HEAD + paragraph("Book") + hidden, **PARTS))
    assert (reading.template.documentation, codes(reading.findings)) == ("Book", ["text-left-out"])
    assert "Private" not in reading.document


def test_rows_and_cells_may_be_in_content_controls():
    cells = f"<w:tc>{paragraph('Purpose')}</w:tc>" + control(f"<w:tc>{paragraph('Loans.')}</w:tc>")
    table = f"<w:tbl>{control(f'<w:tr>{cells}</w:tr>')}</w:tbl>"
    assert read_one(docx(HEAD + table)).template.purpose == "Loans."


@pytest.mark.parametrize("target", ["word/document2.xml", "/word/Document2.xml"])
def test_the_main_part_may_have_any_name(target):
    members = {
        "_rels/.rels": f'<R><Relationship Type="a/officeDocument" Target="{target}"/></R>',
        "word/document2.xml": f"<w:document>{HEAD}{link('a')}</w:document>",
        "word/_rels/document2.xml.rels": f"<R>{PARTS['_rels/document.xml.rels']}</R>",
    }
    assert read_one(zipped(members)).template.documentation == "Book <https://example.org/h#a>"


def test_a_list_item_after_a_comment_is_not_more_of_the_grammar():
    lines = ("Syntax:", "NSS = 1*ALPHA ; in lower case")
    item = paragraph("The codes are chosen by the board.", "Steps")
    reading = read_one(docx(HEAD + "".join(map(paragraph, lines)) + item, **PARTS))
    assert "abnf-slip" not in codes(lint_reading(reading, registered=NidSet()))


ODT_STYLES = (
    '<style:style style:name="T1"><style:text-properties text:display="none"/></style:style>'
    '<text:list-style style:name="L1">'
    '<text:list-level-style-number text:level="1" style:num-format="1"/></text:list-style>'
)
ODT_BODY = """
<text:tracked-changes><text:p>Purpose: Deleted</text:p></text:tracked-changes>
<table:table><table:table-row>
  <table:table-cell><text:p>Namespace ID</text:p></table:table-cell>
  <table:table-cell><text:p>sheets</text:p></table:table-cell>
</table:table-row></table:table>
<text:h text:outline-level="2">Syntax</text:h>
<text:p>NSS <text:s text:c="2"/>= 1*DIGIT<text:line-break/>other = NSS</text:p>
<text:h text:outline-level="2">Assignment</text:h>
<text:list text:style-name="L1"><text:list-item><text:p>Apply</text:p>
  <text:list><text:list-item><text:p>by post</text:p></text:list-item></text:list>
</text:list-item><text:list-item><text:p>Wait</text:p></text:list-item></text:list>
<text:h text:outline-level="2">Documentation</text:h>
<text:p><text:a xlink:href="https://example.org">Book</text:a><text:note>\
<text:note-citation>1</text:note-citation><text:note-body><text:p>Revised.</text:p>\
</text:note-body></text:note><text:span text:style-name="T1">Private</text:span>\
<office:annotation><text:p>Private</text:p></office:annotation></text:p>
"""
FLAT = (
    '<?xml version="1.0"?><office:document office:mimetype="application/vnd.oasis.opendocument">'
    f"{ODT_STYLES}<office:body><office:text>{ODT_BODY}</office:text></office:body></office:document>"
)


@pytest.mark.parametrize("data", [odt(ODT_BODY, ODT_STYLES), FLAT], ids=["odt", "fodt"])
def test_open_document(data):
    reading = read_one(data)
    assert reading.template.nid == "sheets"
    assert {key: text for key, text in reading.template.texts().items() if text} == {
        "syntax": "NSS   = 1*DIGIT\nother = NSS",
        "assignment": "(1) Apply\n    - by post\n(2) Wait",
        "documentation": "Book <https://example.org> (Revised.)",
    }
    assert codes(reading.findings) == ["text-left-out"]


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"content.xml": "<a><office:body><office:spreadsheet/></office:body></a>"}, "not a text"),
        ({"content.xml": "?", "META-INF/manifest.xml": "<a><m:encryption-data/></a>"}, "password"),
    ],
)
def test_other_open_documents_are_refused_by_name(members, cause):
    with pytest.raises(UnreadableDocument, match=f"OpenDocument.*{cause}"):
        read_document(zipped({"mimetype": "application/vnd.oasis.opendocument", **members}))
