"""Detect the text encoding of an uploaded list, a template or standard input.

Anything but Unicode can only be guessed. `describe_guess` therefore shows a few words as the guess
decodes them, so that a person can see whether it is right.
"""

import codecs
import re
from functools import partial
from typing import BinaryIO

SAMPLE_BYTES = 2**18
MOST_EXAMPLES = 5
EXAMPLE_CHARACTERS = 30


def encoding_of(file: BinaryIO) -> str:
    """Return the name of the codec that most likely reads a file, and rewind the file.

    If the result is not Unicode (see `is_unicode`), it is a guess, and can be wrong when only a few
    short words go beyond ASCII. A binary file gives "utf-8", so the caller must still check that
    what it decodes is text.
    """
    sample = b"".join(_lines_beyond_ascii(file).values())[:SAMPLE_BYTES]
    # Test for UTF-8 first, to avoid loading chardet, which is slow to import and takes 30 MB.
    if _is_utf_8(sample):
        return "utf-8-sig"  # This is UTF-8, but drops a byte order mark if there is one.
    import chardet

    # Leave out the encodings of mainframes and HP terminals. Nobody saves text in them, and chardet
    # would mistake Danish text for one of HP's.
    era = chardet.EncodingEra
    in_use = era.ALL & ~era.MAINFRAME & ~era.LEGACY_REGIONAL
    found = chardet.detect(
        sample, encoding_era=in_use, max_bytes=len(sample), prefer_superset=True, compat_names=False
    )
    return found["encoding"] or "utf-8"


def is_unicode(encoding: str) -> bool:
    return encoding.startswith("utf-8") or is_wide(encoding)


def is_wide(encoding: str) -> bool:
    """Return whether an encoding takes more than one byte even for an ASCII letter."""
    return encoding.startswith(("utf-16", "utf-32"))


class MixedEncodings(ValueError):
    """Only part of a file is UTF-8, so any one encoding would garble some of it."""


def describe_guess(file: BinaryIO, encoding: str) -> tuple[int, str]:
    """Return the number of the first non-ASCII line, and a message that shows the guess.

    Raise MixedEncodings if some lines are UTF-8 and others are not.
    """
    lines = _lines_beyond_ascii(file)
    in_utf_8 = [number for number, line in lines.items() if _is_utf_8(line)]
    others = sorted(lines.keys() - set(in_utf_8))
    if in_utf_8 and others:
        raise MixedEncodings(
            f"Line {others[0]} is not UTF-8, though line {in_utf_8[0]} is. Save the file as UTF-8."
        )
    # Split at white space, and at the separators and quotes of CSV.
    words = re.findall(r'[^\s,;|"]+', b"".join(lines.values()).decode(encoding, "replace"))
    shortened = (word[:EXAMPLE_CHARACTERS] for word in words)
    beyond_ascii = list(dict.fromkeys(word for word in shortened if not word.isascii()))
    examples = ", ".join(f"“{word}”" for word in beyond_ascii[:MOST_EXAMPLES])
    gives = f", which gives {examples}" if examples else ""
    return min(lines), (
        f"The file is not UTF-8. It seems to be {encoding}{gives}. If that is wrong, save it as "
        "UTF-8."
    )


def _is_utf_8(data: bytes) -> bool:
    try:
        # A full sample may end in the middle of a character.
        codecs.getincrementaldecoder("utf-8")().decode(data, final=len(data) < SAMPLE_BYTES)
    except UnicodeDecodeError:
        return False
    return b"\0" not in data  # Zero bytes are valid UTF-8, but suggest UTF-16.


def _lines_beyond_ascii(file: BinaryIO) -> dict[int, bytes]:
    """Return the lines that are not plain ASCII, by line number, up to about SAMPLE_BYTES in all.

    Only such lines show the encoding, and the first may come very late in the file.
    """
    lines = {}
    size = 0
    file.seek(0)
    read_line = partial(file.readline, SAMPLE_BYTES)  # bounded, as a file may be one huge line
    for number, line in enumerate(iter(read_line, b""), 1):
        if not line.isascii() or b"\0" in line:  # UTF-16 has a zero beside each ASCII letter.
            lines[number] = line
            size += len(line)
            if size >= SAMPLE_BYTES:
                break
    file.seek(0)
    return lines
