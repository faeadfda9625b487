"""Which files are taken as a logo."""

import pytest

from namespaces.workflow.own_site.logo import MOST_BYTES, BadLogo, checked_logo
from registry.management.demo_profile import LOGO

from .images import chunk, png

WHOLE = {
    "grey": png(),
    "largest": png(2_000, 2_000),
    "deep colour": png(depth=16, colour=6, rows=bytes(50)),
    "palette": png(depth=1, colour=3, rows=bytes(4), extra=chunk(b"PLTE", bytes(3))),
    "interlaced": png(8, 8, interlace=1, rows=bytes(64 + 15)),
    "interlaced, with empty passes": png(1, 1, interlace=1, rows=bytes(2)),
}
FAULTY = {
    "a JPEG": (b"\xff\xd8\xff\xe0", "not a PNG"),
    "an SVG": (b"<svg></svg>", "not a PNG"),
    "heavy": (png() + bytes(MOST_BYTES), "limited to 200 kB"),
    "wide": (png(2_001, 1), "2,001 wide and 1 high"),
    "vast": (png(2**31, 2**31, rows=b""), "limited to 2,000 pixels"),
    "no pixels": (png(0, 0), "damaged"),
    "wrong checksum": (png().replace(b"IDAT", b"IDAt"), "damaged"),
    "no header": (png()[:8] + chunk(b"IEND"), "damaged"),
    "too few rows": (png(rows=bytes(4)), "damaged"),
    "too many rows": (png(rows=bytes(1_000_000)), "damaged"),
    "unknown filter": (png(rows=b"\x09" * 8), "damaged"),
    "unknown depth": (png(depth=7), "damaged"),
    "no palette": (png(colour=3), "damaged"),
    "not compressed": (png(extra=chunk(b"IDAT", b"plain")), "damaged"),
}


@pytest.mark.parametrize("kind", WHOLE)
def test_a_whole_png_is_taken_as_it_is(kind):
    assert checked_logo(WHOLE[kind]) == WHOLE[kind]


def test_a_png_from_a_real_encoder_is_taken():
    assert checked_logo(LOGO.read_bytes()).endswith(chunk(b"IEND"))


@pytest.mark.parametrize("kind", FAULTY)
def test_any_other_file_is_refused_with_its_cause(kind):
    content, cause = FAULTY[kind]
    with pytest.raises(BadLogo, match=cause):
        checked_logo(content)


def test_a_png_that_is_cut_short_anywhere_is_refused():
    for length in range(len(png())):
        with pytest.raises(BadLogo):
            checked_logo(png()[:length])


def test_only_the_picture_is_kept():
    assert checked_logo(png(extra=chunk(b"tEXt", b"Author\0Someone")) + b"<html>") == png()
