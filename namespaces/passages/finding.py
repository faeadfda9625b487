"""Find a passage whatever its letter case, spacing and punctuation, and replace it."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any
from unicodedata import normalize
from urllib.parse import unquote

from namespaces.refusals import Refused
from urnkit.grammar import Rules
from urnkit.grammar.abnf.parse_rules import read_abnf
from urnkit.registration import PLACEHOLDER_NID, clean_text

REDACTED = "[redacted]"
SHORTEST_PASSAGE = 3
# These count letters and digits. A short passage is found only where it stands as whole words.
SHORTEST_IN_A_WORD, SHORTEST_IN_A_NUMBER, SHORTEST_AS_TYPED = 12, 7, 6
SHORTEST_PART, LEAST_SHARE = 6, 0.6
_MOST_TRIALS = 50
_GAP = re.compile(r"[\W_]+")
# A page hides a link's address.
_GAP_OR_HIDDEN = re.compile(r"(?:\]\([^()\s]*+\)|[\W_])++")
_ESCAPES = re.compile(r"(?:%[0-9A-Fa-f]{2})+")
_WITH_MARKS = re.compile(r"\w[\u0300-\u036f\u3099\u309a]+")
# Where several characters stand for one, this fills the rest, so that places do not move.
_FILL = "\0"
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ALIKE = _FULL_WIDTH | {ord("ς"): ord("σ")}
_MARKDOWN = "`*~_ \n"

Span = tuple[int, int]


def fold(text: str) -> str:
    """Return the letters and digits of a text, in lower case."""
    return _GAP.sub("", _lower(text))


class FoldedText:
    """A text's letters and digits, and the way back from a place among them."""

    def __init__(self, text: str, gap: re.Pattern[str]) -> None:
        self.text, self.gap = _lower(text), gap
        self.letters = gap.sub("", self.text)
        self._places: list[int] = []
        self._dropped: list[int] = []

    def span(self, first: int, after: int) -> Span:
        if not self._places:
            gaps = [(0, 0), *(each.span() for each in self.gap.finditer(self.text))]
            self._dropped = list(accumulate(end - start for start, end in gaps))
            self._places = [end - gone for (_, end), gone in zip(gaps, self._dropped, strict=True)]
        start, last = (
            at + self._dropped[bisect_right(self._places, at) - 1] for at in (first, after - 1)
        )
        while self.text.startswith(_FILL, last + 1):
            last += 1
        return start, last + 1

    def cuts_a_word(self, first: int, after: int) -> tuple[bool, bool]:
        """Return whether a match is too short to begin where it does, and to end where it does."""
        start, end = self.span(first, after)
        return self._joins(start, after - first), self._joins(end, after - first)

    def _joins(self, at: int, length: int) -> bool:
        pair = self.text[max(at - 12, 0) : at].rstrip(_FILL)[-1:] + self.text[at : at + 1]
        if len(pair) < 2:
            return False
        # Scripts without letter case often have no spaces between words either.
        is_word = all(each.lower() != each.upper() for each in pair)
        return length < (SHORTEST_IN_A_WORD if is_word else SHORTEST_IN_A_NUMBER * pair.isdigit())


def readings(text: str) -> Iterator[FoldedText]:
    yield FoldedText(text, _GAP)
    if "%" in text:
        yield FoldedText(_ESCAPES.sub(_unescaped, text), _GAP)
    if "](" in text:
        yield FoldedText(text, _GAP_OR_HIDDEN)


class Finder:
    """Finds something in texts, and replaces it with [redacted]."""

    def matches(self, folded: FoldedText) -> Iterable[Span]:
        """Return where it stands among the letters, whatever words that cuts."""
        raise NotImplementedError

    def found_in(self, text: str) -> Iterator[Span]:
        for folded in readings(text):
            for match in self.matches(folded):
                if not any(folded.cuts_a_word(*match)):
                    yield folded.span(*match)

    def spans(self, text: str) -> list[Span]:
        """Return where it stands, in order and without overlaps."""
        spans: list[Span] = []
        for start, end in sorted(set(self.found_in(text))):
            near = text.find(REDACTED, max(end - len(REDACTED), 0), start + len(REDACTED))
            if near >= 0:  # It lies within the mark itself.
                continue
            if spans and start < spans[-1][1]:
                spans[-1] = spans[-1][0], max(end, spans[-1][1])
            else:
                spans.append((start, end))
        return spans

    def redact(self, value: Any) -> Any:
        """Return a text, or JSON with texts as its values, with the passage replaced."""
        if isinstance(value, dict):
            return {key: self.redact(each) for key, each in value.items()}
        if isinstance(value, list):
            return [self.redact(each) for each in value]
        return _replaced(value, self.spans(value)) if isinstance(value, str) else value

    def redact_rules(self, rules: Rules, *, in_force: bool) -> Rules:
        """Return the rules without the passage. Those `in_force` keep their verdicts and keys."""
        resolver = rules.resolver
        if resolver and self.spans(resolver.template):
            # Half an address could lead anywhere.
            resolver = None if in_force else resolver._replace(template=REDACTED)
        rules = replace(
            rules,
            abnf=self._redact_comments(rules.abnf) if in_force else self.redact(rules.abnf),
            examples=tuple(map(self.redact, rules.examples)),
            counterexamples=tuple(map(self.redact, rules.counterexamples)),
            advice=tuple(each._replace(message=self.redact(each.message)) for each in rules.advice),
            resolver=resolver,
        )
        if in_force:
            return rules
        data = rules.as_dict()
        for step in (*data["validators"], *data["equivalence"], *data.get("advice", ())):
            step |= self.redact({key: step[key] for key in step if key != "name"})
        return Rules.from_dict(data)

    def _redact_comments(self, abnf: str) -> str:
        """Replace the passage wherever that leaves the grammar as it was."""
        spans = self.spans(abnf)
        if not spans:
            return abnf
        grammar, _ = read_abnf(abnf)
        for trial in [spans, *([span] for span in spans[::-1][:_MOST_TRIALS])]:
            if read_abnf(redacted := _replaced(abnf, trial))[0] == grammar:
                abnf = redacted
                if trial is spans:
                    break
        return abnf


class Passage(Finder):
    """The words that a registrar gave, and the `parts` of them that go too when found alone."""

    def __init__(self, words: str, parts: Iterable[Span] = ()) -> None:
        self.words, self.folded = words.strip(), FoldedText(words.strip(), _GAP)
        letters = self.folded.letters
        self.parts = [
            (a, b) for a, b in parts if 0 <= a <= b - self._least <= len(letters) - self._least
        ]
        # An informal namespace's first rounds were written before it had a number.
        unnumbered = fold(re.sub(r"(?i)\burn-\d+", PLACEHOLDER_NID, words))
        spellings = {
            letters,
            unnumbered,
            fold(unquote(words)),
            *(letters[a:b] for a, b in self.parts),
        }
        self.spellings = {each for each in spellings if len(each) >= SHORTEST_PASSAGE}

    @property
    def _least(self) -> int:
        return max(SHORTEST_PART, math.ceil(LEAST_SHARE * len(self.folded.letters)))

    def matches(self, folded: FoldedText) -> Iterator[Span]:
        for spelling in self.spellings:
            yield from ((at, at + len(spelling)) for at in _places(spelling, folded.letters))

    def found_in(self, text: str) -> Iterator[Span]:
        before, after = "", ""
        if self.spellings:  # The "+" of a telephone number goes with it.
            start, end = self.folded.span(0, len(self.folded.letters))
            before, after = self.words[:start].strip(_MARKDOWN), self.words[end:].strip(_MARKDOWN)
        for start, end in super().found_in(text):
            yield (
                start - len(before) * text.endswith(before, 0, start),
                end + len(after) * text.startswith(after, end),
            )
        if not self.spellings or len(self.folded.letters) >= SHORTEST_AS_TYPED:
            yield from ((at, at + len(self.words)) for at in _places(self.words, text))

    def may_be_in(self, text: str) -> bool:
        """Return quickly whether the text could hold the passage, or most of it."""
        letters = self.folded.letters
        middle = (
            letters[len(letters) - self._least : self._least] if self._least < len(letters) else ""
        )
        wanted = [each for each in (*self.spellings, middle) if each]
        found = (each in folded.letters for folded in readings(text) for each in wanted)
        return any(found) if wanted else self.words in text

    def parts_in(self, text: str) -> set[Span]:
        """Return each part of the passage that is most of it, and stands here without the rest."""
        letters, least, parts = self.folded.letters, self._least, set()
        # Whichever part is so long holds the middle.
        offset, middle = len(letters) - least, letters[len(letters) - least : least]
        for folded in readings(text) if least < len(letters) else ():
            for at in _places(middle, folded.letters):
                shift, a, b = at - offset, offset, least
                while a > max(0, -shift) and letters[a - 1] == folded.letters[shift + a - 1]:
                    a -= 1
                while b < len(letters) and letters[b] == folded.letters[shift + b : shift + b + 1]:
                    b += 1
                if b - a == len(letters):
                    continue
                while b - a >= least and any(cuts := folded.cuts_a_word(shift + a, shift + b)):
                    a, b = a + cuts[0], b - cuts[1]
                if b - a >= least:
                    parts.add((a, b))
        return parts

    def wording_of(self, part: Span) -> str:
        start, end = self.folded.span(*part)
        return self.words[start:end]


def read_passage(words: str, parts: Iterable[Span] = ()) -> Passage:
    """Return the passage that a registrar typed, unless it is too short to mean anything."""
    if len("".join(words.split())) < SHORTEST_PASSAGE:
        raise Refused(f"Give a passage of at least {SHORTEST_PASSAGE} characters.", field="passage")
    return Passage(clean_text(words), parts)


def texts_in(value: Any) -> Iterator[str]:
    """Yield a text, or each text among the values of JSON."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from texts_in(each)


def _places(wanted: str, text: str) -> Iterator[int]:
    at = text.find(wanted)
    while at >= 0:
        yield at
        at = text.find(wanted, at + len(wanted))


def _lower(text: str) -> str:
    """Return the text in lower case, with one form of each letter, at the same length."""
    if text.isascii():
        return text.lower()
    return _WITH_MARKS.sub(_composed, text).replace("İ", "i").lower().translate(_ALIKE)


def _composed(letter: re.Match[str]) -> str:
    return normalize("NFC", letter[0])[0].ljust(len(letter[0]), _FILL)


def _unescaped(escapes: re.Match[str]) -> str:
    """Return the characters that percent-escapes stand for, at the same length."""
    decoded = unquote(escapes[0], errors="surrogateescape")
    sizes = (3 * len(each.encode(errors="surrogateescape")) for each in decoded)
    return "".join(each.ljust(size, _FILL) for each, size in zip(decoded, sizes, strict=True))


def _replaced(text: str, spans: list[Span]) -> str:
    edges = [0, *(edge for span in spans for edge in span), len(text)]
    return REDACTED.join(text[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True))
