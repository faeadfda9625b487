"""Check that an uploaded logo is a whole PNG of a modest size, and drop all but its picture.

The sections are those of RFC 2083. An imaging library would be a large dependency for one file.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from namespaces.refusals import Refused

MOST_BYTES = 200_000
MOST_PIXELS = 2_000  # on each side
SIGNATURE = b"\x89PNG\r\n\x1a\n"
# The picture and its colours. Other chunks may hold an author's name, a place or an animation.
_KEPT = (b"IHDR", b"PLTE", b"tRNS", b"gAMA", b"cHRM", b"sRGB", b"IDAT", b"IEND")
# §4.1.1: for each colour type, the samples in a pixel and the bits that a sample may have.
_COLOUR_TYPES = {
    0: (1, (1, 2, 4, 8, 16)),
    2: (3, (8, 16)),
    3: (1, (1, 2, 4, 8)),
    4: (2, (8, 16)),
    6: (4, (8, 16)),
}
_WITH_PALETTE = 3
# §2.6: for each interlace method, its passes. Each has a first column and row, and their steps.
_PASSES = {
    0: [(0, 0, 1, 1)],
    1: [
        (0, 0, 8, 8),
        (4, 0, 8, 8),
        (0, 4, 4, 8),
        (2, 0, 4, 4),
        (0, 2, 2, 4),
        (1, 0, 2, 2),
        (0, 1, 1, 2),
    ],
}
_LAST_FILTER = 4  # §6.1


class BadLogo(Refused):
    field = "logo"


class DamagedLogo(BadLogo):
    def __init__(self) -> None:
        super().__init__("This PNG is damaged or cut short. Save it again from an image editor.")


class PngChunk(NamedTuple):
    kind: bytes
    data: bytes
    whole: bytes  # with its length and checksum


def checked_logo(content: bytes) -> bytes:
    """Return the PNG without its metadata, or raise BadLogo."""
    if len(content) > MOST_BYTES:
        raise BadLogo(f"A logo is limited to {MOST_BYTES // 1000} kB. Save it at a smaller size.")
    if not content.startswith(SIGNATURE):
        raise BadLogo("This file is not a PNG. Open it in an image editor, and save it as PNG.")
    chunks = [chunk for chunk in _chunks(content) if chunk.kind in _KEPT]
    pixels = b"".join(chunk.data for chunk in chunks if chunk.kind == b"IDAT")
    _check_pixels(pixels, _row_lengths(chunks))
    return SIGNATURE + b"".join(chunk.whole for chunk in chunks)


def _chunks(content: bytes) -> Iterator[PngChunk]:
    """Yield each chunk up to the one that ends the image (§3.2)."""
    start = len(SIGNATURE)
    kind = b""
    while kind != b"IEND":
        # A chunk has 4 bytes of length, 4 of type, its data, and 4 of checksum.
        end = start + 12 + int.from_bytes(content[start : start + 4])
        whole = content[start:end]
        if end > len(content) or zlib.crc32(whole[4:-4]) != int.from_bytes(whole[-4:]):
            raise DamagedLogo
        kind = whole[4:8]
        yield PngChunk(kind, whole[8:-4], whole)
        start = end


def _row_lengths(chunks: list[PngChunk]) -> list[int]:
    """Return how many bytes each row of pixels must have, by the image's header."""
    header = chunks[0]
    if header.kind != b"IHDR" or len(header.data) != 13:
        raise DamagedLogo
    width, height, depth, colour, methods, interlace = struct.unpack(">IIBBHB", header.data)
    if max(width, height) > MOST_PIXELS:
        raise BadLogo(
            f"A logo is limited to {MOST_PIXELS:,} pixels on each side. This one is {width:,} "
            f"wide and {height:,} high. Save it at a smaller size."
        )
    samples, depths = _COLOUR_TYPES.get(colour, (0, ()))
    if not (width and height) or depth not in depths or methods or interlace not in _PASSES:
        raise DamagedLogo
    if colour == _WITH_PALETTE and not any(chunk.kind == b"PLTE" for chunk in chunks):
        raise DamagedLogo
    lengths = []
    for column, row, column_step, row_step in _PASSES[interlace]:
        bits = len(range(column, width, column_step)) * samples * depth
        if bits:
            row_bytes = 1 + (bits + 7) // 8  # The first byte names the row's filter.
            row_count = len(range(row, height, row_step))
            lengths += [row_bytes] * row_count
    return lengths


def _check_pixels(compressed: bytes, row_lengths: list[int]) -> None:
    """Unpack one row at a time, so that a small file cannot fill the memory."""
    unpacker = zlib.decompressobj()
    try:
        for length in row_lengths:
            row = unpacker.decompress(compressed, length)
            if len(row) < length or row[0] > _LAST_FILTER:
                raise DamagedLogo
            compressed = unpacker.unconsumed_tail
        if unpacker.decompress(compressed, 1) or not unpacker.eof:
            raise DamagedLogo
    except zlib.error:
        raise DamagedLogo from None
