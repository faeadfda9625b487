"""Recognise files that cannot be read as a list, such as a PDF or JSON, and refuse them.

Each refusal says what the file is, and how to save it in a format that can be read.
"""

import re
import zipfile

from namespaces.refusals import Refused

_SAVE = "Save the list as .xlsx, .ods or CSV."
_OPEN = "Open it in a spreadsheet program, and save it as .xlsx, .ods or CSV."
_COPY = "Copy its table into a spreadsheet, and save that as .xlsx, .ods or CSV."
_CONVERT = "Save its names as CSV, with one row for each and a column headed “urn”."
_UNPACK = "Unpack it, and give the list itself."

_DESCRIPTION_BY_FIRST_BYTES = {
    b"\xd0\xcf\x11\xe0": f"an old-style or password-protected Excel file. {_SAVE}",
    b"%PDF-": f"a PDF. {_SAVE}",
    b"{\\rtf": f"an RTF document. {_COPY}",
    b"\x1f\x8b": f"a compressed file. {_UNPACK}",
}
# The patterns are tried in order on the start of a text, and the first match wins.
_DESCRIPTION_BY_PATTERN = {
    # XML that has <office:document>, and also mentions a spreadsheet.
    r"<(?=.*<office:document\b)(?=.*opendocument\.spreadsheet|.*<office:spreadsheet)": (
        f"a flat OpenDocument spreadsheet (.fods). {_OPEN}"
    ),
    # Any other XML that has <office:document>.
    r"<(?=.*<office:document\b)": f"a flat OpenDocument file, such as .fods. {_OPEN}",
    # XML that has <Workbook> or <ss:Workbook>.
    r"<(?=.*<(?:ss:)?Workbook\b)": f"an Excel 2003 XML spreadsheet. {_OPEN}",
    # Text that starts with "<", and has a tag such as <html> or <table>.
    r"(?=<).*<(?:!doctype html|html|body|table)[\s>]": f"a web page (HTML). {_COPY}",
    # An XML declaration, a comment, a doctype, or a start tag with a later </ or />. A list that
    # writes its names as <urn:…> or <https:…> must not match.
    r"<\?xml|<!--|<!doctype|<(?!urn:|https?:)[\w:.-]+(?:\s[^<>]*)?>.*(?:</|/>)": f"XML. {_CONVERT}",
    # {" or {} starts an object, and [" [{ [[ or [] an array. A list of [urn:…] must not match.
    r'\{\s*["}]|\[\s*["{\[\]]': f"JSON. {_CONVERT}",
}
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"  # the media type of .ods
_STRICT = b"purl.oclc.org/ooxml/spreadsheetml"  # the XML namespace of Excel's "Strict" format


def refuse_other_binary(start: bytes) -> None:
    for signature, description in _DESCRIPTION_BY_FIRST_BYTES.items():
        if start.startswith(signature):
            raise Refused(f"This is {description}")


def refuse_other_text(start: str) -> None:
    start = start.lstrip()[:20_000]
    for pattern, description in _DESCRIPTION_BY_PATTERN.items():
        if re.match(pattern, start, re.I | re.S):
            raise Refused(f"This is {description}")


def workbook_kind(archive: zipfile.ZipFile) -> str:
    """Return "xlsx" or "ods", and refuse any other archive."""
    names = archive.namelist()
    if _start_of(archive, "mimetype").startswith(_ODS):
        if b"encryption-data" in _start_of(archive, "META-INF/manifest.xml"):
            raise Refused("This workbook has a password. Save it without one.")
        return "ods"
    if _STRICT in _start_of(archive, "xl/workbook.xml"):
        raise Refused(
            "This is a Strict Open XML workbook. In Excel, save it as “Excel Workbook (.xlsx)”, "
            "or as CSV."
        )
    if "xl/workbook.bin" in names:
        raise Refused(f"This is a binary Excel workbook (.xlsb). {_SAVE}")
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    if "word/document.xml" in names or "content.xml" in names:
        raise Refused(f"This is a document, such as .docx or .odt, and no workbook. {_COPY}")
    if "Index/Document.iwa" in names:
        raise Refused("This is a file of Apple’s Numbers or Pages. Export it as .xlsx or CSV.")
    raise Refused(f"This is a ZIP archive, and no workbook. {_UNPACK}")


def _start_of(archive: zipfile.ZipFile, name: str) -> bytes:
    """Return the first bytes of a file in an archive, or no bytes if there is no such file."""
    if name not in archive.namelist():
        return b""
    with archive.open(name) as part:
        return part.read(20_000)
