"""Fold a text to its letters and digits in lower case, and map a match in those back to the text.

“+1 (202) 555-0143” and “1 202 555 0143” both fold to “12025550143”. Every step before the gaps
are dropped keeps the text's length, so a position means the same in the original.
"""

import re
from bisect import bisect_right
from functools import cached_property
from unicodedata import normalize
from urllib.parse import unquote

# Where several characters become one, as “%41” becomes “A”, this pads it to the old length.
FILL = "\0"
_GAP = re.compile(r"[\W_]+")
# A page does not show the address in a Markdown link, so that counts as a gap too.
_GAP_OR_HIDDEN = re.compile(r"(?>\]\([^()\s]*+\)|[\W_])++")
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")
_WITH_COMBINING_MARKS = re.compile(r"\w[\u0300-\u036f\u3099\u309a]+")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
# Each pair has one capital: Greek's two sigmas, and the Turkish i with and without its dot.
_ALIKE = _FULL_WIDTH | {ord("ς"): ord("σ"), ord("\N{LATIN SMALL LETTER DOTLESS I}"): ord("i")}

# Latin, Greek and Cyrillic letters without their accents.
_PLAIN = {
    code: normalize("NFD", chr(code))[0] for code in [*range(0xC0, 0x500), *range(0x1E00, 0x2000)]
} | str.maketrans("øłđħ", "oldh")

Span = tuple[int, int]


def fold(text: str) -> str:
    """Return the letters and digits of a text, in lower case."""
    return _GAP.sub("", _lower(text))


def without_accents(letters: str) -> str:
    """Return folded letters at the same length, with “ü” as “u”."""
    return letters if letters.isascii() else letters.translate(_PLAIN)


class FoldedText:
    """A text in lower case, at its own length, and the `letters` that are left without its gaps."""

    def __init__(self, text: str, gap: re.Pattern[str] = _GAP) -> None:
        self.text = _lower(text)
        self.letters = gap.sub("", self.text)
        self._gap = gap

    def span(self, first: int, after: int) -> Span:
        """Return the span of the text from which `letters[first:after]` came."""
        start = self._position_of(first)
        end = self._position_of(after - 1) + 1
        while self.text.startswith(FILL, end):
            end += 1
        return start, end

    def _position_of(self, letter: int) -> int:
        letters_before, dropped = self._gaps
        return letter + dropped[bisect_right(letters_before, letter) - 1]

    @cached_property
    def _gaps(self) -> tuple[list[int], list[int]]:
        """For each gap: the letters before it, and the characters dropped up to its end."""
        letters_before = [0]
        dropped = [0]
        for gap in self._gap.finditer(self.text):
            letters_before.append(gap.start() - dropped[-1])
            dropped.append(dropped[-1] + len(gap[0]))
        return letters_before, dropped


def readings(text: str) -> list[FoldedText]:
    """Return the text as a person sees it: with percent-escapes read, and with links hidden."""
    if "%" in text:
        text = _ESCAPES.sub(_unescaped, text)
    if "](" in text:
        return [FoldedText(text), FoldedText(text, _GAP_OR_HIDDEN)]
    return [FoldedText(text)]


def every_reading(text: str) -> list[FoldedText]:
    """Return the `readings`, and the text with its “%” unread, as “100%De” is meant."""
    if "%" in text:
        return [*readings(text), FoldedText(text)]
    return readings(text)


def _lower(text: str) -> str:
    """Return the text in lower case, with one form of each letter, at the same length."""
    if text.isascii():
        return text.lower()
    return _WITH_COMBINING_MARKS.sub(_composed, text).replace("İ", "i").lower().translate(_ALIKE)


def _composed(letter: re.Match[str]) -> str:
    return normalize("NFC", letter[0])[0].ljust(len(letter[0]), FILL)


def _unescaped(escapes: re.Match[str]) -> str:
    """Return the characters that percent-escapes stand for, at the same length."""
    decoded = unquote(escapes[0], errors="surrogateescape")
    sizes = (3 * len(character.encode(errors="surrogateescape")) for character in decoded)
    return "".join(
        character.ljust(size, FILL) for character, size in zip(decoded, sizes, strict=True)
    )
