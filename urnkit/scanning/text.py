"""Read the text of a file, in memory that does not grow with it."""

import codecs
import io
from collections.abc import Iterator
from typing import BinaryIO

from urnkit.files.encodings import encoding_of, is_wide

PIECE_BYTES = 2**18
SNIFFED_BYTES = 8_000  # as git does, to tell a binary file


class NotText(ValueError):
    def __str__(self) -> str:
        return "it is a document or other binary file, or holds a NUL. Save it as plain text"


def text_of(file: BinaryIO) -> Iterator[str]:
    """Yield a file's text in pieces, with \\n for each end of a line, or raise NotText.

    What is not UTF-8, UTF-16 or UTF-32 still gives its ASCII, which is all that a URN holds.
    """
    data = file.read(PIECE_BYTES)
    encoding = "utf-8-sig"
    if data.startswith(b"%PDF-"):
        raise NotText
    if b"\0" in data[:SNIFFED_BYTES] or data.startswith((codecs.BOM_LE, codecs.BOM_BE)):
        encoding = encoding_of(io.BytesIO(data[:SNIFFED_BYTES]))
        if not (is_wide(encoding) and _is_text_in(encoding, data[:SNIFFED_BYTES])):
            raise NotText
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), True)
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
