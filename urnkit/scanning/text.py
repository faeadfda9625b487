"""Decode a file for the linter piece by piece, so that a huge file takes little memory."""

import codecs
import io
from collections.abc import Iterator
from typing import BinaryIO

from urnkit.files.encodings import encoding_of, is_wide

PIECE_BYTES = 2**18
SNIFFED_BYTES = 8_000  # as git does, to tell a binary file


class NotText(ValueError):
    """The file is binary. The text of the exception completes "FILE cannot be read: "."""

    def __str__(self) -> str:
        return "it is a document or other binary file, or holds a NUL. Save it as plain text"


def text_of(file: BinaryIO) -> Iterator[str]:
    """Yield a file's text in pieces, with \\n for each end of a line, or raise NotText.

    Any encoding but UTF-16 and UTF-32 is read as UTF-8. That keeps the ASCII characters, and a URN
    holds no others.
    """
    data = file.read(PIECE_BYTES)
    encoding = "utf-8-sig"
    if data.startswith(b"%PDF-"):
        raise NotText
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
    """Return whether a file's start reads cleanly. A few bytes with a NUL can pass for UTF-16."""
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        return "\0" not in decoder.decode(start, final=len(start) < SNIFFED_BYTES)
    except UnicodeError:
        return False
