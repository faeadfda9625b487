"""Find a passage in a text, whatever its letter case, spacing and punctuation.

The passage is the text that a takedown is to destroy. Texts are "folded" to their letters and
digits before they are compared, so “+1 202 555 0143” is found in “1 (202) 555-0143”. A
`FoldedText` has those `letters`, and its `span` turns positions among them into positions in the
text. One text can have several "readings", such as with its percent-escapes decoded, and each is
folded and searched. An exact match must be in one of the `readings`, where escapes are decoded.
`every_reading` adds the undecoded text, in which a match counts only as a near one.

This module also finds near matches, which are called look-alikes:

- a "long part" of the passage, such as that number without its country code;
- all of it inside a longer word or number;
- the same letters with other accents, or punctuated as another address;
- a copy with small changes in the middle, such as “Rd” for “Road”.

Only a person can tell whether a look-alike means the same, so the registrar must confirm each.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote

from rapidfuzz.distance import LCSseq

from namespaces.models.event import REDACTED
from namespaces.refusals import Refused
from urnkit.registration import PLACEHOLDER_NID, clean_text

from .edges import joins_for, stands_alone, touching, widened
from .folding import FoldedText, Span, every_reading, fold, positions_of, readings, without_accents
from .long_parts import SHORTEST_LIKENESS, LongParts
from .marks import merged
from .resembling import Resemblance

SHORTEST_PASSAGE = 3
_MARKDOWN = "`*~_ \n"
# An e-mail address, a host's name or a URL.
_ADDRESS = re.compile(
    r"(?=.*[^\W\d])"  # It has a letter,
    r"(?=.*\w[@./]\w)"  # and "@", "." or "/" between two letters or digits,
    r"\S+"  # and no space.
)
_NOT_OF_AN_ADDRESS = re.compile(r"[^\w@./+-]")


class LookAlike(NamedTuple):
    span: Span
    likeness: int  # how many letters and digits it shares with the passage


class Passage:
    """The words that a registrar gave, in every form in which they are looked for.

    For the words “Jürgen Groß”, the forms are:

        _letters            "jürgengroß"                    the words, folded
        _spellings          {"jürgengroß", "jürgengross"}   what an exact match may fold to
        _plain              "jurgengroß"                    `_letters` without accents
        _plain_spellings    {"jurgengroß", "jurgengross"}   `_spellings` without accents

    The plain forms serve to find look-alikes. A passage such as “:-)” has too few letters and
    digits to have any spellings, so it is looked for as it was typed.
    """

    def __init__(self, words: str) -> None:
        self.words = words.strip()
        self.joins = joins_for(self.words)  # tells whether a word goes on past a match
        folded = FoldedText(self.words)
        self._letters = folded.letters
        # An informal namespace's rounds were written before it had a number. So a passage that has
        # "urn-7" is also looked for with the placeholder "urn-N".
        unnumbered = re.sub(r"(?i)\burn-\d+", PLACEHOLDER_NID, words)
        wordings = {self.words, unnumbered, unquote(words)}
        # In capitals, “ß” is written “SS”.
        wordings |= {words.lower().replace("ß", "ss"), words.lower().replace("ss", "ß")}
        self._spellings = {
            letters for letters in map(fold, wordings) if len(letters) >= SHORTEST_PASSAGE
        }
        self._plain_spellings = set(map(without_accents, self._spellings))
        self._plain = without_accents(self._letters)
        self._long_parts = LongParts(self._plain)  # finds copies that lack the start or the end
        self._resemblance = Resemblance(self._plain)  # finds copies that differ in the middle

        # If the passage is an address, a match must have the same punctuation too, because
        # jo@garden.example and jo.garden.example are different addresses.
        self._addresses = set()
        if _ADDRESS.fullmatch(self.words):
            self._addresses = {_as_address(FoldedText(wording).text) for wording in wordings}

        # Punctuation at the passage's ends, such as a telephone number's "+", is redacted with it.
        self._opening = self._closing = ""
        if self._spellings:
            start, end = folded.span(0, len(self._letters))
            self._opening = self.words[:start].strip(_MARKDOWN)
            self._closing = self.words[end:].strip(_MARKDOWN)

    def may_be_in(self, text: str) -> bool:
        """Return quickly whether the text could hold the passage or a look-alike."""
        if not self._spellings:
            return self.words in text
        middle = self._long_parts.middle  # Every long part contains this. It may be "".
        wanted = [*self._plain_spellings, middle] if middle else self._plain_spellings
        for folded in every_reading(text):
            letters = without_accents(folded.letters)
            if any(part in letters for part in wanted) or any(self._resemblance.spans_in(letters)):
                return True
        return False

    def spans(self, text: str) -> list[Span]:
        """Return where the passage itself stands, in order and without overlaps."""
        found = []
        for folded in readings(text):
            for span in self._whole_copies_in(folded, folded.letters, self._spellings):
                start, end = span
                if self._addresses and _as_address(folded.text[start:end]) not in self._addresses:
                    continue
                is_whole_word = stands_alone(folded.text, span, self.joins)
                if is_whole_word and not _is_within_redacted(text, span):
                    found.append(span)
        return merged(found)

    def look_alikes(self, text: str, besides: list[Span]) -> list[LookAlike]:
        """Return the look-alikes in order, each widened to whole words.

        `besides` has the spans of the exact matches. A look-alike that overlaps one is left out.
        """
        found = []
        for folded in every_reading(text):
            for span, likeness in self._possible_look_alikes(folded):
                if not _overlaps(besides, span) and not _is_within_redacted(text, span):
                    found.append(LookAlike(_as_whole_words(folded.text, span, besides), likeness))
        # Of those that overlap, keep the earliest and longest.
        result: list[LookAlike] = []
        last_end = 0
        for look_alike in sorted(found, key=_earliest_and_longest):
            start, end = look_alike.span
            if start >= last_end:
                result.append(look_alike)
                last_end = end
        return result

    def _whole_copies_in(
        self, folded: FoldedText, letters: str, spellings: set[str]
    ) -> Iterator[Span]:
        """Yield each span that holds all of the passage, even inside a word.

        `letters` is `folded.letters`, with or without its accents to suit the `spellings`.
        """
        if not self._spellings:  # The passage is mostly symbols, so look for it as it was typed.
            for at in positions_of(self.words.lower(), folded.text):
                yield at, at + len(self.words)
        for spelling in spellings:
            for at in positions_of(spelling, letters):
                start, end = folded.span(at, at + len(spelling))
                if folded.text.endswith(self._opening, 0, start):
                    start -= len(self._opening)
                if folded.text.startswith(self._closing, end):
                    end += len(self._closing)
                yield start, end

    def _possible_look_alikes(self, folded: FoldedText) -> Iterator[LookAlike]:
        """Yield whole copies, copies that differ in the middle, and long parts of the passage."""
        is_short = len(self._letters) < SHORTEST_LIKENESS
        letters = without_accents(folded.letters)
        for span in self._whole_copies_in(folded, letters, self._plain_spellings):
            # A short passage inside a word is a coincidence, as with “Ann” in “cannot”. It is still
            # reported if punctuation sets it apart, as in “Mary-Ann”.
            if not is_short or stands_alone(folded.text, span, touching):
                yield LookAlike(span, len(self._letters))
        for first, after in self._resemblance.spans_in(letters):
            span = folded.span(first, after)
            if stands_alone(folded.text, span, touching):
                # LCSseq counts the letters that both have in the same order.
                yield LookAlike(span, LCSseq.similarity(self._plain, letters[first:after]))
        for first, after in self._long_parts.spans_in(letters):
            yield LookAlike(folded.span(first, after), after - first)


def read_passage(words: str) -> Passage:
    """Return the passage that a registrar typed, unless it is too short to mean anything."""
    if len("".join(words.split())) < SHORTEST_PASSAGE:
        raise Refused(f"Give a passage of at least {SHORTEST_PASSAGE} characters.", field="passage")
    return Passage(clean_text(words))


def _as_address(text: str) -> str:
    """Keep only letters, digits and an address's punctuation: “<jo@a.org>.” gives “jo@a.org”."""
    return _NOT_OF_AN_ADDRESS.sub("", text).strip("@./+-_")


def _earliest_and_longest(look_alike: LookAlike) -> tuple[int, int, int]:
    start, end = look_alike.span
    return start, -end, -look_alike.likeness


def _is_within_redacted(text: str, span: Span) -> bool:
    """Return whether the span lies within the word [redacted] itself."""
    start, end = span
    return REDACTED in text[max(end - len(REDACTED), 0) : start + len(REDACTED)]


def _overlaps(spans: list[Span], span: Span) -> bool:
    """Return whether a span overlaps any of these, which are in order."""
    start, end = span
    # Only the last span that begins before `end` can reach past `start`.
    count_before = bisect_left(spans, (end,))
    if count_before == 0:
        return False
    _, last_end = spans[count_before - 1]
    return last_end > start


def _as_whole_words(text: str, span: Span, taken: list[Span]) -> Span:
    """Widen a span to whole words, unless it would then overlap a span that is `taken`."""
    start, end = widened(text, span, touching)
    if text[start].isdigit() and text.endswith(("+", "("), 0, start):
        start -= 1  # Include the "+" or "(" that begins a telephone number.
    return span if _overlaps(taken, (start, end)) else (start, end)
