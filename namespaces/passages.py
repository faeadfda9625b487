"""Find a passage in a text however it is wrapped, and replace it with [redacted]."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from urnkit.grammar import Rules
from urnkit.grammar.abnf.parse_rules import read_abnf

from .refusals import Refused

REDACTED = "[redacted]"
# White space, with the marks that quote a line in mail or make it a comment in ABNF.
_GAP = re.compile(r"[^\S\n]*+\n[\s>;]*+|\s++")
_SPACE = re.compile(r"\s+")
# A passage is copied from a page, which hides the marks of code, emphasis, escapes and links.
_GAP_OR_MARK = re.compile(
    rf"{_GAP.pattern}|[`*~\\]|\b_++|(?<!_)_++\b|\[(?=[^][]*+\]\()|\]\([^()\s]*+\)"
)
# Only these cannot be a passage's own, as the star of "urn:example:*" is.
_PLAINLY_MARKS = re.compile(r"`|\*\*|~~")
SHORTEST_PASSAGE = 3
_MOST_TRIALS = 50

Span = tuple[int, int]


class Passage:
    """Words to take down. Wrapping and Markdown never count, nor does a whole word's case."""

    def __init__(self, *spellings: str) -> None:
        # A semicolon after a line break may be the passage's own, or an ABNF comment's.
        self.spellings = {
            squeezed
            for spelling in spellings
            for squeezed in (_GAP.sub("", spelling), "".join(spelling.split()))
            if squeezed
        }
        unmarked = {_PLAINLY_MARKS.sub("", spelling) for spelling in self.spellings}
        self.spellings |= {each for each in unmarked if len(each) >= SHORTEST_PASSAGE}

    def spans(self, text: str) -> list[Span]:
        """Return where the passage stands, in order and without overlaps."""
        marks = [mark.span() for mark in re.finditer(re.escape(REDACTED), text)]
        starts = [start for start, _ in marks]
        spans: list[Span] = []
        found = {span for gap in (_SPACE, _GAP, _GAP_OR_MARK) for span in self._matches(text, gap)}
        for start, end in sorted(found):
            mark = bisect_right(starts, start) - 1
            if mark >= 0 and end <= marks[mark][1]:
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

    def _matches(self, text: str, gap: re.Pattern[str]) -> Iterator[Span]:
        squeezed = gap.sub("", text)
        folded = _lower(squeezed)
        found = [
            (match.start(), match.end(), squeezed.startswith(spelling, match.start()))
            for spelling in self.spellings
            for match in re.finditer(re.escape(_lower(spelling)), folded)
        ]
        if not found:
            return
        # For each gap: its place in the squeezed text, and how much has been dropped by its end.
        places, dropped = [0], [0]
        for each in gap.finditer(text):
            places.append(each.start() - dropped[-1])
            dropped.append(dropped[-1] + len(each[0]))
        for first, after, is_exact in found:
            start = first + dropped[bisect_right(places, first) - 1]
            end = after + dropped[bisect_right(places, after - 1) - 1]
            if is_exact or not (text[start - 1 : start].isalnum() or text[end : end + 1].isalnum()):
                yield start, end


def read_passage(words: str, *other_spellings: str) -> Passage:
    """Return the passage that a registrar typed, unless it is too short to mean anything."""
    if len("".join(words.split())) < SHORTEST_PASSAGE:
        raise Refused(f"Give a passage of at least {SHORTEST_PASSAGE} characters.")
    return Passage(words, *other_spellings)


def _lower(text: str) -> str:
    """Return the text in lower case, at the same length."""
    return text.replace("İ", "i").lower()


def _replaced(text: str, spans: list[Span]) -> str:
    edges = [0, *(edge for span in spans for edge in span), len(text)]
    return REDACTED.join(text[a:b] for a, b in zip(edges[::2], edges[1::2], strict=True))
