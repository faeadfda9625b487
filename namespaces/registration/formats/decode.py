"""From an uploaded file or a paste to text."""

import codecs
import re

from namespaces.registration.template.text import storable
from namespaces.urn import Finding, limits

from .docx import docx_text
from .errors import UnreadableDocument

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    r"%PDF-": "a PDF, whose text does not keep its lines and columns",
    r"\{\\rtf": "an RTF document",
    r"ÐÏ\x11à": "an old-style or password-protected Word document",
    r"(?i:<!doctype html|<html)": "a web page",
    r"<\?xml|<rfc\b": "an XML document",
}
_MEND = "Save the template as plain text, Markdown or .docx, or paste its text."
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def decode(data: bytes | str) -> tuple[str, list[Finding]]:
    """The document's text, and a finding if its encoding had to be assumed."""
    _check_size(data)
    findings: list[Finding] = []
    if isinstance(data, str):
        text = data
    elif data.startswith(b"PK\x03\x04"):
        text = docx_text(data)
        _check_size(text)
    else:
        text, findings = _decode_bytes(data)
    text = text.removeprefix("\ufeff")
    start = text[:1024].lstrip()
    for signature, name in _OTHER_FORMATS.items():
        if re.match(signature, start):
            raise UnreadableDocument(f"This is {name}. {_MEND}")
    if len(_CONTROL.findall(start)) > max(8, len(start) // 20):
        raise UnreadableDocument(f"This is not a text file. {_MEND}")
    if not text.strip():
        raise UnreadableDocument("The document is empty, so it holds no template. Choose another.")
    return storable(text), findings


def _check_size(data: bytes | str) -> None:
    size = len(data) if isinstance(data, bytes) else len(data.encode(errors="replace"))
    if size > limits.UPLOAD_BYTES:
        raise UnreadableDocument(
            f"The document is larger than the limit of {limits.UPLOAD_BYTES >> 20} MB. "
            "Send only the part that holds the template."
        )


def _decode_bytes(data: bytes) -> tuple[str, list[Finding]]:
    if encoding := _wide_encoding(data):
        return data.decode(encoding, "replace"), []
    # Byte by byte, since a UTF-8 file may hold one passage that was pasted in from elsewhere.
    text = data.decode("utf-8", "surrogateescape")
    stray = _STRAY_BYTE.search(text)
    if stray is None:
        return text, []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return data.decode("latin-1"), []
    text = text.translate(_WINDOWS_1252)
    message = (
        "The file is not UTF-8, so it was read as Windows-1252, which gives "
        f"“{text[stray.start()]}” here. If that is the wrong character, save the file as UTF-8."
    )
    line = text.count("\n", 0, stray.start()) + 1
    return text, [Finding("encoding-assumed", "warning", "", message, "Appendix A", line=line)]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII character.
    sample = data[:2000]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) // 4 and min(even, odd) <= len(sample) // 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
