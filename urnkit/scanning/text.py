"""Decode a file for the linter piece by piece, so that a huge file takes little memory."""

import codecs
import io
from collections.abc import Iterator
from typing import BinaryIO

from urnkit.files.encodings import encoding_of, is_wide

PIECE_BYTES = 2**18
SNIFFED_BYTES = 8_000  # Like git, look for a NUL in this many bytes to detect a binary file.


class NotText(ValueError):
    """The file is binary. The message is worded to follow "FILE cannot be read:"."""

    def __str__(self) -> str:
        return "it is a document or other binary file, or holds a NUL. Save it as plain text"


def text_of(file: BinaryIO) -> Iterator[str]:
    """Yield a file's text in pieces, with \\n for each end of a line, or raise NotText.

    A file that is not in UTF-16 or UTF-32 is read as UTF-8, whatever its real encoding. That gets
    the ASCII characters right, and a URN holds no others.
    """
    data = file.read(PIECE_BYTES)
    encoding = "utf-8-sig"
    if data.startswith(b"%PDF-"):
        raise NotText
    # A file with a NUL or a byte order mark is either in UTF-16 or UTF-32 ("wide"), or is binary.
    if b"\0" in data[:SNIFFED_BYTES] or data.startswith((codecs.BOM_LE, codecs.BOM_BE)):
        encoding = encoding_of(io.BytesIO(data[:SNIFFED_BYTES]))
        if not (is_wide(encoding) and _is_text_in(encoding, data[:SNIFFED_BYTES])):
            raise NotText
    byte_decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    decoder = io.IncrementalNewlineDecoder(byte_decoder, translate=True)
    while data:
        following = file.read(PIECE_BYTES)
        yield decoder.decode(data, final=not following)
        data = following


def _is_text_in(encoding: str, start: bytes) -> bool:
    """Return whether a file's start decodes with no error and no NUL.

    This is checked because a short binary file can be mistaken for UTF-16.
    """
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        return "\0" not in decoder.decode(start, final=len(start) < SNIFFED_BYTES)
    except UnicodeError:
        return False
