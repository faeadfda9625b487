"""From bytes to characters."""

import codecs
import re

from urnkit.files.wide_text import wide_encoding
from urnkit.urn import Finding

_DECLARED = re.compile(rb"""<(?:\?xml[^<>]*encoding|meta[^<>]*charset)=["']?([\w-]{1,40})""", re.I)
# Python's other codecs are not character sets, and some take quadratic time.
_CHARACTER_SET = re.compile(r"iso|cp\d|mac|koi8|euc|gb|big5|shift_jis|tis")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


def decode_text(data: bytes, charset: str = "") -> tuple[str, list[Finding]]:
    """Return a file's text, and a finding if its encoding had to be assumed.

    `charset` is what an e-mail says of the file. Editors save UTF-8 whatever a file declares, so
    a declaration counts only where the bytes are something else.
    """
    if encoding := wide_encoding(data):
        return data.decode(encoding, "replace"), []
    declared = _character_set(charset, data)
    if declared.startswith("iso2022"):  # which is also well-formed ASCII
        return data.decode(declared, "replace"), []
    # Byte by byte, since a UTF-8 file may hold one passage that was pasted in from elsewhere.
    text = data.decode("utf-8", "surrogateescape")
    stray = _STRAY_BYTE.search(text)
    if stray is None:
        return text, []
    if declared:
        return data.decode(declared, "replace"), []
    text = text.translate(_WINDOWS_1252)
    message = (
        "The file is not UTF-8, so it was read as Windows-1252, which gives "
        f"“{text[stray.start()]}” here. If that is the wrong character, save the file as UTF-8."
    )
    line = text.count("\n", 0, stray.start()) + 1
    return text, [Finding("encoding-assumed", "warning", "", message, "Appendix A", line=line)]


def _character_set(charset: str, data: bytes) -> str:
    if not charset and (declared := _DECLARED.search(data, 0, 2048)):
        charset = declared[1].decode()
    try:
        name = codecs.lookup(charset).name
    except (LookupError, ValueError):
        return ""
    if name == "iso8859-1":  # as browsers read it
        return "cp1252"
    return name if _CHARACTER_SET.match(name) else ""
