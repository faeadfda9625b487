"""Check that an uploaded logo is an undamaged PNG of a modest size, and remove its metadata.

A PNG is a signature followed by chunks. IHDR is the header, PLTE the palette, IDAT the compressed
pixels, and IEND the end. Section numbers refer to RFC 2083, which defines the format.

The file is parsed here because an imaging library would be a large dependency for one logo.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from namespaces.refusals import Refused

MOST_BYTES = 200_000
MOST_PIXELS = 2_000  # on each side
SIGNATURE = b"\x89PNG\r\n\x1a\n"
# These chunks hold the picture and its colours. All others are dropped, because they may hold an
# author's name, a location or an animation.
_KEPT = (b"IHDR", b"PLTE", b"tRNS", b"gAMA", b"cHRM", b"sRGB", b"IDAT", b"IEND")
# §4.1.1: each colour type has (the number of samples in a pixel, the allowed bits per sample).
_COLOUR_TYPES = {
    0: (1, (1, 2, 4, 8, 16)),  # grey
    2: (3, (8, 16)),  # red, green and blue
    3: (1, (1, 2, 4, 8)),  # an index into the palette
    4: (2, (8, 16)),  # grey and alpha
    6: (4, (8, 16)),  # red, green, blue and alpha
}
_WITH_PALETTE = 3
# §2.6: interlace method 0 stores all the pixels in one pass, and method 1 spreads them over seven.
# Each pass is (first column, first row, step between columns, step between rows).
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
_LAST_FILTER = 4  # §6.1: each row of pixels starts with a byte for its filter type, from 0 to 4.


class BadLogo(Refused):
    field = "logo"  # the form field beside which the message is shown


class DamagedLogo(BadLogo):
    def __init__(self) -> None:
        super().__init__("This PNG is damaged or cut short. Save it again from an image editor.")


class PngChunk(NamedTuple):
    kind: bytes
    data: bytes
    whole: bytes  # the chunk as it is in the file: length, kind, data and checksum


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
        # A chunk has 4 bytes of length, 4 of kind, its data, and 4 of checksum.
        data_length = int.from_bytes(content[start : start + 4])
        end = start + 4 + 4 + data_length + 4
        whole = content[start:end]
        kind, data, checksum = whole[4:8], whole[8:-4], whole[-4:]
        if end > len(content) or zlib.crc32(kind + data) != int.from_bytes(checksum):
            raise DamagedLogo
        yield PngChunk(kind, data, whole)
        start = end


def _row_lengths(chunks: list[PngChunk]) -> list[int]:
    """Check the image's header, and return how many bytes each row of pixels must have."""
    header = chunks[0]
    if header.kind != b"IHDR" or len(header.data) != 13:
        raise DamagedLogo
    fields = struct.unpack(">IIBBBBB", header.data)
    width, height, depth, colour, compression_method, filter_method, interlace = fields
    if max(width, height) > MOST_PIXELS:
        raise BadLogo(
            f"A logo is limited to {MOST_PIXELS:,} pixels on each side. This one is {width:,} "
            f"wide and {height:,} high. Save it at a smaller size."
        )
    if width == 0 or height == 0 or colour not in _COLOUR_TYPES or interlace not in _PASSES:
        raise DamagedLogo
    if compression_method != 0 or filter_method != 0:  # PNG defines only method 0 for each.
        raise DamagedLogo
    samples, allowed_depths = _COLOUR_TYPES[colour]
    if depth not in allowed_depths:
        raise DamagedLogo
    if colour == _WITH_PALETTE and not any(chunk.kind == b"PLTE" for chunk in chunks):
        raise DamagedLogo
    lengths = []
    for column, row, column_step, row_step in _PASSES[interlace]:
        bits = len(range(column, width, column_step)) * samples * depth
        if bits:  # In a very narrow image, some passes have no pixels.
            row_bytes = 1 + (bits + 7) // 8  # The first byte names the row's filter.
            row_count = len(range(row, height, row_step))
            lengths += [row_bytes] * row_count
    return lengths


def _check_pixels(compressed: bytes, row_lengths: list[int]) -> None:
    """Raise DamagedLogo unless the data decompresses to exactly these rows.

    One row is decompressed at a time, so that a small file cannot fill the memory.
    """
    unpacker = zlib.decompressobj()
    try:
        for length in row_lengths:
            row = unpacker.decompress(compressed, length)
            if len(row) < length or row[0] > _LAST_FILTER:
                raise DamagedLogo
            compressed = unpacker.unconsumed_tail
        surplus = unpacker.decompress(compressed, 1)
        if surplus or not unpacker.eof:
            raise DamagedLogo
    except zlib.error:
        raise DamagedLogo from None
