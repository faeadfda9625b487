"""Recognise the format of an uploaded file or a paste, and convert it to plain text.

The format is told from the content, since a paste has no file name. `read_sources` is the entry
point, and hands the work to the module for that format. Among the formats, xml2rfc is the XML
source of an RFC, and kramdown is a dialect of Markdown in which RFCs are also written.

The `allowance` that is passed around counts how much text and markup the upload has produced. It
raises TooLarge when a limit is passed.
"""

import re
from collections.abc import Iterator
from xml.parsers.expat import ErrorString, ExpatError

from urnkit.registration.template.text import storable, with_plain_line_ends
from urnkit.urn import Finding

from .archive import open_archive
from .asciidoc import asciidoc_source, is_asciidoc
from .docx import docx_source, main_part
from .encodings import decode_text
from .html import has_html_blocks, html_blocks_source, html_source, is_html
from .kramdown import is_kramdown, kramdown_source
from .line_writer import LineWriter
from .mail import MailPart, is_mail, mail_parts
from .mail_body import body_text
from .markdown import is_markdown
from .odt import flat_odt_source, is_open_document, odt_source
from .own_layout import is_own_layout
from .source import (
    LONGEST_LINE,
    Allowance,
    SourceText,
    TooLarge,
    UnreadableDocument,
    check_line_count,
    check_line_length,
    check_size,
    expanded_length,
)
from .xml2rfc import xml2rfc_source
from .xml_text import parse_xml, root_name

_ZIP_SIGNATURE = b"PK\x03\x04"
# The first bytes of the formats that cannot be read, each with its description for the message.
_OTHER_FORMATS = {
    b"%PDF-": "a PDF, whose text does not keep its lines and columns",
    b"{\\rtf": "an RTF document",
    b"\xd0\xcf\x11\xe0": "an old-style or password-protected Word document, or an Outlook message",
}
_ADVICE = "Save the template as plain text, Markdown, .docx or .odt, or paste its text."
# Control characters that a text file should not have. Tabs, line breaks and ESC are allowed.
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_LONG_LINE = re.compile(rf"^[^\n]{{{LONGEST_LINE + 1}}}[^\n]*+", re.M)
# The data of a picture that an editor has embedded in Markdown as a data: URL.
_PICTURE = re.compile(r"(?<=;base64,)[A-Za-z0-9+/=]{1000,}+")


def read_sources(data: bytes | str, allowance: Allowance) -> Iterator[SourceText]:
    """Yield the file as plain text. An e-mail gives a SourceText for each of its parts."""
    check_size(len(data))
    if isinstance(data, bytes) and data.startswith(_ZIP_SIGNATURE):
        yield _archive_source(data, allowance)
        return
    if isinstance(data, bytes) and is_mail(data):
        yield from _mail_sources(data, allowance)
        return
    findings: list[Finding] = []
    if isinstance(data, str):
        check_size(len(data.encode(errors="replace")))
        text = data
    else:
        text, findings = _decoded(data)
    text = text.removeprefix("\ufeff")
    # An e-mail that was pasted, or saved as UTF-16, is recognised only now that it is text.
    if is_mail(with_plain_line_ends(text[:20_000]).encode(errors="replace")):
        yield from _mail_sources(with_plain_line_ends(text).encode(errors="replace"), allowance)
        return
    source = _text_source(text, allowance)
    del text  # Free the memory now, since this generator stays alive while the result is used.
    source.findings = findings + source.findings
    yield source


def _mail_sources(data: bytes, allowance: Allowance) -> Iterator[SourceText]:
    """Yield each part of an e-mail. An unreadable part gives a warning, and the rest are read."""
    for part in mail_parts(data):
        try:
            source = _part_source(part, allowance)
        except TooLarge:
            raise
        except UnreadableDocument as error:
            source = SourceText()
            source.left_out(f"Nothing was read from {part.name}. {error}")
        source.part = part.name
        yield source


def _part_source(part: MailPart, allowance: Allowance) -> SourceText:
    if part.data.startswith(_ZIP_SIGNATURE):
        return _archive_source(part.data, allowance)
    text, findings = _decoded(part.data, part.charset)
    text = text.removeprefix("\ufeff")
    if part.is_html:
        source = html_source(_checked_text(text), allowance)
    elif part.is_body:
        # `flowing` says how the sender's mail program wrapped the lines, so that it can be undone.
        source = _text_source(body_text(_checked_text(text), part.flowing), allowance)
    else:
        source = _text_source(text, allowance)
    source.findings = findings + source.findings
    return source


def _archive_source(data: bytes, allowance: Allowance) -> SourceText:
    with open_archive(data, allowance) as archive:
        if is_open_document(archive):
            return odt_source(archive)
        if main := main_part(archive):
            return docx_source(archive, main)
    raise UnreadableDocument(f"This is a ZIP archive but not a Word document or an .odt. {_ADVICE}")


def _text_source(original: str, allowance: Allowance) -> SourceText:
    """Convert XML, HTML, kramdown, AsciiDoc or Markdown's HTML tables, tried in that order.

    The tests and the converters work on `text`, a copy with plain line ends. Plain text and other
    Markdown need no converter, so for them `original` is returned.
    """
    text = _checked_text(original)
    root = root_name(text)  # the name of the first XML element, or "" if there is none
    declares_xml = text[:1024].lstrip().startswith("<?xml")
    if root == "rfc" or (declares_xml and root not in ("", "html")):
        return _xml_source(text, root, allowance)
    if is_html(text):
        return html_source(text, allowance)
    if _LONG_LINE.search(text):
        # An embedded picture makes a long line. Drop the pictures from both copies, and refuse the
        # text only if a line is still too long.
        original = text = _PICTURE.sub("…", text)
        lengths = (len(line[0].strip()) for line in _LONG_LINE.finditer(text))
        check_line_length(max(lengths, default=0))
    check_size(expanded_length(text))
    # A template that was downloaded from this site is plain text. Its fields may hold what looks
    # like markup, but they must not be converted.
    if not is_own_layout(text):
        if is_kramdown(text):
            return kramdown_source(text, allowance)
        if is_asciidoc(text):
            return asciidoc_source(text, allowance)
        if has_html_blocks(text):
            return html_blocks_source(text, allowance)
    allowance.add_text(text)
    return SourceText(storable(original), is_markdown=is_markdown(text))


def _refuse_other_formats(data: bytes) -> None:
    for signature, name in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise UnreadableDocument(f"This is {name}. {_ADVICE}")


def _decoded(data: bytes, charset: str = "") -> tuple[str, list[Finding]]:
    _refuse_other_formats(data)
    return decode_text(data, charset)


def _checked_text(text: str) -> str:
    """Return the text with plain line ends. Refuse it if it is binary, empty or too long."""
    start = text[:1024].lstrip()
    _refuse_other_formats(start.encode(errors="replace"))
    # A few control characters are tolerated: eight, or one character in twenty if that is more.
    if len(_CONTROL.findall(start)) > max(8, len(start) // 20):
        raise UnreadableDocument(f"This is not a text file. {_ADVICE}")
    if not text or text.isspace():
        raise UnreadableDocument("The document is empty, so it holds no template. Choose another.")
    text = with_plain_line_ends(storable(text))
    check_line_count(text.count("\n"))
    return text


def _xml_source(text: str, root: str, allowance: Allowance) -> SourceText:
    # A flat ODT (.fodt) is an OpenDocument text in one XML file, with no ZIP archive around it.
    is_flat_odt = root == "document" and "opendocument" in text[:8192]
    if root != "rfc" and not is_flat_odt:
        raise UnreadableDocument(f"This is an XML document, but not xml2rfc source. {_ADVICE}")
    read = flat_odt_source if is_flat_odt else xml2rfc_source
    try:
        return read(parse_xml(text, allowance), LineWriter(allowance))
    except ExpatError as error:
        raise UnreadableDocument(
            f"This XML is not well formed at line {error.lineno}: {ErrorString(error.code)}. "
            "Mend it there, or paste the template's text."
        ) from error
