"""Find a quoted passage in a round or a draft, and work out a suggestion's replacement.

A passage is copied from a page, where line breaks and the marks of code and bold do not show. So
texts are compared in their "folded" form, which has neither.

A topic is what a comment is about: one field of the template, the NID, or the rules. Each topic is
one column of a draft, except for the rules, which take several.
"""

import re
from typing import NamedTuple

from rapidfuzz.distance import Postfix, Prefix

from namespaces.models import Draft, Round
from urnkit.grammar import RULE_LABELS, Rules, rules_as_typed

CONTEXT_WORDS = 2
_RULE_COLUMNS = [key for key in RULE_LABELS if key != "resolver_kind"]
_MARKS = re.compile(r"`|\*{2,}")  # as in `code` and **bold**
# Folding removes the marks, and also a line break after a hyphen, as in "well-\nknown".
_UNSEEN = re.compile(rf"{_MARKS.pattern}|(?<=-)\n\s*")
_WORD_START = re.compile(r"(?<=\s)(?=\S)")


class QuotedSpan(NamedTuple):
    column: str
    start: int
    end: int


def topic_texts(document: Round | Draft, topic: str) -> dict[str, str]:
    """Return the text of each of a topic's columns. For the rules, the ABNF comes first."""
    if topic == "nid":
        return {"nid": document.nid.lower()}
    if topic != "rules":
        return {topic: getattr(document, topic)}
    if isinstance(document, Draft):
        return {key: getattr(document, key) for key in _RULE_COLUMNS}
    typed = rules_as_typed(Rules.from_dict(document.rules))
    return {key: typed[key] for key in _RULE_COLUMNS}


def main_text(document: Round | Draft, topic: str) -> str:
    """Return a field's text, or the ABNF of the rules."""
    return next(iter(topic_texts(document, topic).values()))


def folded(text: str) -> str:
    """Return the text on one line and without marks: "a  **bold** `word`" is "a bold word"."""
    return " ".join(_UNSEEN.sub("", text).split())


def folded_topic(document: Round | Draft, topic: str) -> str:
    """Return all of a topic's text, in which a folded passage can be looked for."""
    return "\n".join(map(folded, topic_texts(document, topic).values())).strip()


def places_of(passage: str, texts: dict[str, str]) -> list[QuotedSpan]:
    """Return where the passage occurs: at most two places, enough to show that it is ambiguous."""
    wanted = folded(passage)
    if not wanted:
        return []
    places: list[QuotedSpan] = []
    for column, text in texts.items():
        folded_text = folded(text)
        at = folded_text.find(wanted)
        while at >= 0 and len(places) < 2:
            start, end = _span_in_original(text, folded_text, at, at + len(wanted))
            places.append(QuotedSpan(column, start, end))
            at = folded_text.find(wanted, at + 1)
    return places


def _span_in_original(text: str, folded_text: str, start: int, end: int) -> tuple[int, int]:
    """Convert a span of `folded_text` to the matching span of `text`."""
    marks_as_spaces = _MARKS.sub(lambda mark: " " * len(mark[0]), text)
    # Both forms have the same visible characters in the same order. So count the visible characters
    # before a position in the folded form, and look up where the text has that character.
    offsets = [at for at, character in enumerate(marks_as_spaces) if not character.isspace()]
    visible_to_start = start - folded_text.count(" ", 0, start)
    visible_to_end = end - folded_text.count(" ", 0, end)
    return _with_marks(text, offsets[visible_to_start], offsets[visible_to_end - 1] + 1)


def _with_marks(text: str, start: int, end: int) -> tuple[int, int]:
    """Widen a span so that it takes in the marks around it: the span of a in **a** gains the stars.

    An opening mark just before the span is included. So is a closing mark just after it, if that
    pair of marks opens within the span.
    """
    for mark in ("`", "**"):
        # Marks come in pairs, so an odd count means that a pair is open.
        if text.endswith(mark, 0, start) and text.count(mark, 0, start) % 2:
            start -= len(mark)
        if text.startswith(mark, end) and text.count(mark, start, end) % 2:
            end += len(mark)
    return start, end


def narrowed(old: str, new: str, texts: dict[str, str]) -> tuple[str, str]:
    """Cut a field's old and new text down to the part that differs, and return both parts.

    Enough unchanged words are kept on each side for the old part to occur only once in `texts`.
    Because each suggestion then replaces only a passage, several on one field can all be applied.
    For example, "a b c d e f g" and "a b c X e f g" become "b c d e f" and "b c X e f".
    """
    old_words, new_words = _WORD_START.split(old), _WORD_START.split(new)
    # Count the words that are the same at the start, and at the end.
    same_at_start = Prefix.similarity(old_words, new_words)
    same_at_end = Postfix.similarity(old_words[same_at_start:], new_words[same_at_start:])
    context = CONTEXT_WORDS
    while context < max(same_at_start, same_at_end):
        cut_at_start = max(same_at_start - context, 0)
        cut_at_end = max(same_at_end - context, 0)
        was = "".join(old_words[cut_at_start : len(old_words) - cut_at_end]).strip()
        becomes = "".join(new_words[cut_at_start : len(new_words) - cut_at_end]).strip()
        if len(places_of(was, texts)) == 1:
            return was, becomes
        context *= 2
    return old, new
