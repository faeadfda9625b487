"""Decode an uploaded document, by the encoding that it declares or else by a guess."""

import codecs
import io
import re

from urnkit.files.encodings import MixedEncodings, describe_guess, encoding_of, is_unicode
from urnkit.urn import Finding

from .source import UnreadableDocument

# <?xml encoding="koi8-r"?> or <meta charset="koi8-r">
_DECLARED = re.compile(rb"""<(?:\?xml[^<>]*encoding|meta[^<>]*charset)=["']?([\w-]{1,40})""", re.I)
# The codecs that a document may declare. Python has others, such as "punycode", which are not
# character sets and can be very slow on a large file.
_CHARACTER_SET = re.compile(r"iso|cp\d|mac|koi8|euc|gb|big5|shift_jis|tis")


def decode_text(data: bytes, charset: str = "") -> tuple[str, list[Finding]]:
    """Return a file's text, and a finding if its encoding had to be guessed.

    `charset` is the encoding that an e-mail's headers declare for the file.

    A file that is valid Unicode is read as that, whatever it declares, because editors save Unicode
    without updating the declaration. Otherwise the declared encoding is used, or else a guess.
    """
    file = io.BytesIO(data)
    declared = _character_set(charset, data)
    encoding = encoding_of(file)
    # ISO 2022 uses only ASCII bytes and so looks like UTF-8. Its declaration is always believed.
    if declared.startswith("iso2022") or (declared and not is_unicode(encoding)):
        return data.decode(declared, "replace"), []
    text = data.decode(encoding, "replace")
    if is_unicode(encoding) or text.isascii():
        return text, []
    try:
        line, message = describe_guess(file, encoding)
    except MixedEncodings as error:
        raise UnreadableDocument(str(error)) from None
    warning = Finding(
        "encoding-assumed", "warning", field="", message=message, section="Appendix A", line=line
    )
    return text, [warning]


def _character_set(charset: str, data: bytes) -> str:
    """Return Python's name for the declared encoding, or "" if it is Unicode, unknown or absent."""
    if not charset and (declared := _DECLARED.search(data, 0, 2048)):
        charset = declared[1].decode()
    try:
        name = codecs.lookup(charset).name
    except (LookupError, ValueError):
        return ""
    if name == "iso8859-1":  # Browsers read this as Windows-1252, so do the same.
        return "cp1252"
    return name if _CHARACTER_SET.match(name) else ""
