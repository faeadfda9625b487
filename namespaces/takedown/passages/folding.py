"""Fold a text to its letters and digits in lower case, and map a match in those back to the text.

“+1 (202) 555-0143” and “1 202 555 0143” both fold to “12025550143”. Folding has two stages:

1. The text is put in lower case, after `readings` has decoded any percent-escapes. Both steps keep
   its length, so a position in the result is the same position in the original.
2. The "gaps", which are spaces and punctuation, are dropped. `FoldedText` remembers where they
   were, so that it can map a match back.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property
from unicodedata import normalize
from urllib.parse import unquote

# Where several characters become one, the result is padded with this to keep the old length. So
# “%41” becomes “A\0\0”.
FILL = "\0"
_GAP = re.compile(r"[\W_]+")
# A gap, or the "](url)" of a Markdown link. A page hides that part, so “[Jo](url) Doe” reads as
# “Jo Doe”.
_GAP_OR_HIDDEN = re.compile(r"(?>\]\([^()\s]*+\)|[\W_])++")
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")
# A letter whose accents follow it as separate characters.
_WITH_COMBINING_MARKS = re.compile(r"\w[\u0300-\u036f\u3099\u309a]+")
# The full-width forms of ASCII that East Asian texts use, each mapped to the ordinary character.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# Characters that count as the same. Greek's two sigmas share one capital, and so do the i with a
# dot and the Turkish i without one. A search that ignores case must treat each pair as one letter.
_SAME_LETTERS = _FULL_WIDTH | {
    ord("ς"): ord("σ"),
    ord("\N{LATIN SMALL LETTER DOTLESS I}"): ord("i"),
}

# Maps each Latin, Greek and Cyrillic letter to the same letter without its accents.
_UNACCENTED = {
    code: normalize("NFD", chr(code))[0] for code in [*range(0xC0, 0x500), *range(0x1E00, 0x2000)]
} | str.maketrans("øłđħ", "oldh")

Span = tuple[int, int]


def fold(text: str) -> str:
    """Return the letters and digits of a text, in lower case."""
    return _GAP.sub("", _lower(text))


def without_accents(letters: str) -> str:
    """Return folded letters without their accents, so that “ü” is “u”. The length is unchanged."""
    return letters if letters.isascii() else letters.translate(_UNACCENTED)


class FoldedText:
    """A text at both stages: `text` is in lower case, and `letters` has lost its gaps too."""

    def __init__(self, text: str, gap_pattern: re.Pattern[str] = _GAP) -> None:
        self.text = _lower(text)
        self.letters = gap_pattern.sub("", self.text)
        self._gap_pattern = gap_pattern

    def span(self, letters_start: int, letters_end: int) -> Span:
        """Return the span of the text from which `letters[letters_start:letters_end]` came."""
        start = self._position_of(letters_start)
        end = self._position_of(letters_end - 1) + 1
        while self.text.startswith(FILL, end):
            end += 1
        return start, end

    @cached_property
    def _totals_at_gaps(self) -> tuple[list[int], list[int]]:
        """Two running totals, with one item for each gap.

        The first counts the letters before the gap, and the second the characters dropped up to
        the gap's end. Both begin with 0, which serves for the letters before the first gap. For
        "abc-de, f" they are [0, 3, 5] and [0, 1, 3].
        """
        letters_before = [0]
        dropped = [0]
        for gap in self._gap_pattern.finditer(self.text):
            letters_before.append(gap.start() - dropped[-1])
            dropped.append(dropped[-1] + len(gap[0]))
        return letters_before, dropped

    def _position_of(self, letter: int) -> int:
        """Turn an index in `letters` into one in `text`, by adding what was dropped before it."""
        letters_before, dropped = self._totals_at_gaps
        last_gap = bisect_right(letters_before, letter) - 1
        return letter + dropped[last_gap]


def readings(text: str) -> list[FoldedText]:
    """Return the ways in which a person may read the text, with its percent-escapes decoded.

    A text with Markdown links has two readings: with their addresses, and without them.
    """
    if "%" in text:
        text = _ESCAPES.sub(_unescaped, text)
    if "](" in text:
        return [FoldedText(text), FoldedText(text, _GAP_OR_HIDDEN)]
    return [FoldedText(text)]


def every_reading(text: str) -> list[FoldedText]:
    """Return the `readings`, plus one in which "%" is not decoded.

    The "%De" in “100%Design” looks like a percent-escape, but is not meant as one.
    """
    if "%" in text:
        return [*readings(text), FoldedText(text)]
    return readings(text)


def _lower(text: str) -> str:
    """Return the text in lower case, with one form of each letter, at the same length."""
    if text.isascii():
        return text.lower()
    composed = _WITH_COMBINING_MARKS.sub(_composed, text)
    # "İ".lower() would be two characters long.
    return composed.replace("İ", "i").lower().translate(_SAME_LETTERS)


def _composed(letter: re.Match[str]) -> str:
    """Return a letter and its separate accents as one character, padded to the same length."""
    return normalize("NFC", letter[0])[0].ljust(len(letter[0]), FILL)


def _unescaped(escapes: re.Match[str]) -> str:
    """Return the characters that percent-escapes stand for, at the same length."""
    decoded = unquote(escapes[0], errors="surrogateescape")
    # Each byte of a character was written as three characters, such as "%C3".
    sizes = (3 * len(character.encode(errors="surrogateescape")) for character in decoded)
    return "".join(
        character.ljust(size, FILL) for character, size in zip(decoded, sizes, strict=True)
    )


def positions_of(wanted: str, text: str) -> Iterator[int]:
    """Yield each index at which `wanted` begins in the text, including overlapping copies."""
    at = text.find(wanted)
    while at >= 0:
        yield at
        at = text.find(wanted, at + 1)
