"""Find a quoted passage in a round or a draft, and work out a suggestion's replacement.

A passage is copied from a page, so wrapping and the marks of code and bold do not count.
"""

import re
from typing import NamedTuple

from rapidfuzz.distance import Postfix, Prefix

from namespaces.models import Draft, Round
from urnkit.grammar import RULE_LABELS, Rules, rules_as_typed

CONTEXT_WORDS = 2
_RULE_COLUMNS = [key for key in RULE_LABELS if key != "resolver_kind"]
_MARKS = re.compile(r"`|\*{2,}")
_UNSEEN = re.compile(rf"{_MARKS.pattern}|(?<=-)\n\s*")
_WORD_START = re.compile(r"(?<=\s)(?=\S)")


class QuotedSpan(NamedTuple):
    column: str
    start: int
    end: int


def topic_texts(document: Round | Draft, topic: str) -> dict[str, str]:
    """Return the texts that a topic stands for, by the draft's columns, with the main one first."""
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
    return " ".join(_UNSEEN.sub("", text).split())


def folded_topic(document: Round | Draft, topic: str) -> str:
    """Return all of a topic's text, in which a folded passage can be looked for."""
    return "\n".join(map(folded, topic_texts(document, topic).values())).strip()


def places_of(passage: str, texts: dict[str, str]) -> list[QuotedSpan]:
    """Return where the passage stands: nowhere, in one place, or in the first two of several."""
    wanted = folded(passage)
    places: list[QuotedSpan] = []
    for column, text in texts.items():
        within, at = folded(text), -1
        while wanted and len(places) < 2 and (at := within.find(wanted, at + 1)) >= 0:
            places.append(QuotedSpan(column, *_unfolded(text, within, at, at + len(wanted))))
    return places


def _unfolded(text: str, within: str, start: int, end: int) -> tuple[int, int]:
    """Return the span of `text` that a span of its folded form came from."""
    shown = _MARKS.sub(lambda mark: " " * len(mark[0]), text)
    seen = [at for at, each in enumerate(shown) if not each.isspace()]
    first = seen[start - within.count(" ", 0, start)]
    after = seen[end - within.count(" ", 0, end) - 1] + 1
    for mark in ("`", "**"):  # They go in pairs.
        if text.endswith(mark, 0, first) and text.count(mark, 0, first) % 2:
            first -= len(mark)
        if text.startswith(mark, after) and text.count(mark, first, after) % 2:
            after += len(mark)
    return first, after


def narrowed(old: str, new: str, texts: dict[str, str]) -> tuple[str, str]:
    """Return only the part of a field that changes, with enough around it to stand in one place.

    So several suggestions on one field can all be applied.
    """
    before, after = _WORD_START.split(old), _WORD_START.split(new)
    head = Prefix.similarity(before, after)
    tail = Postfix.similarity(before[head:], after[head:])
    context = CONTEXT_WORDS
    while context < max(head, tail):
        start, cut = max(head - context, 0), max(tail - context, 0)
        was, becomes = ("".join(each[start : len(each) - cut]).strip() for each in (before, after))
        if len(places_of(was, texts)) == 1:
            return was, becomes
        context *= 2
    return old, new
