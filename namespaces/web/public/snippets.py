"""Show why a namespace is among the results of a search, with a passage that has the query's words.

The passage is called a snippet. It comes from the first of the namespace's texts that has a match:
its description, a few other facts, and then the fields of its template.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from django.db.models import prefetch_related_objects

from namespaces.models import Namespace
from namespaces.models.search import SHORTEST_PREFIX, search_terms, words_of
from urnkit.registration import LABELS

MOST_SNIPPETS = 25
MARGIN = 70  # characters on each side of a match
MOST_SEARCHED = 20_000  # characters of a template


class Snippet(NamedTuple):
    """Text around a match. `pieces` alternate between plain text and words that matched."""

    source: str  # the label of the text that it comes from, or "" for the description
    pieces: list[str]


def with_snippets(
    namespaces: list[Namespace], query: str
) -> list[tuple[Namespace, Snippet | None]]:
    """Pair each namespace with its snippet. Only the first results of a search get one."""
    first = namespaces[:MOST_SNIPPETS] if query else []
    prefetch_related_objects(first, "current")
    snippets = {namespace: _snippet_of(namespace, query) for namespace in first}
    return [(namespace, snippets.get(namespace)) for namespace in namespaces]


def _snippet_of(namespace: Namespace, query: str) -> Snippet | None:
    """Return the first passage of the namespace's texts that has a word of the query, or None."""
    # Each word is looked for in all its forms, such as "library" and "libraries".
    wanted = [form for forms in search_terms(query) for form in forms]
    for source, text in _texts(namespace):
        matches = _matches(text, wanted)
        first_match = next(matches, None)
        if first_match is None:
            continue
        # The description, which has no label, is shown whole.
        start, end = _span_around(text, first_match) if source else (0, len(text))
        # Collect the offsets at which the snippet is cut: its start, and both ends of each match.
        edges = [start, *first_match]
        for match_start, match_end in matches:
            if match_end > end:
                break
            edges += [match_start, match_end]
        pieces = [text[left:right] for left, right in pairwise([*edges, end])]
        if start > 0:
            pieces[0] = "… " + pieces[0]
        if end < len(text):
            pieces[-1] += "…"
        return Snippet(source, pieces)
    return None


def _texts(namespace: Namespace) -> Iterator[tuple[str, str]]:
    """Yield the label and text of each place in which a snippet is looked for."""
    yield "", namespace.description
    yield "Organisation", namespace.organisation
    yield "Reference", ", ".join(reference["label"] for reference in namespace.references)
    yield "Example", namespace.example
    if namespace.current is None:
        return
    room = MOST_SEARCHED
    for key, text in namespace.current.texts().items():
        yield LABELS[key], " ".join(text[: max(room, 0)].split())
        room -= len(text)


def _matches(text: str, wanted: list[str]) -> Iterator[tuple[int, int]]:
    """Yield the span of each word in the text that matches one of the `wanted` words.

    A word matches as it does in the search index (models/search.py): it is equal to a wanted word,
    or starts with one that is long enough. "RFC8141" counts as the two words "rfc" and "8141".
    """
    plain = text.casefold()
    if text.isascii() and not any(word in plain for word in wanted):
        return
    letter_or_digit = r"[^\W_]"
    pattern = rf"{letter_or_digit}+"
    if text.isascii():
        # For speed, skip the words that cannot match. That is not safe in other text, where a word
        # may match only after its accents are removed.
        at_word_start = rf"(?<!{letter_or_digit})"
        begins_as_wanted = rf"(?=(?:rfc)?(?:{'|'.join(wanted)}))"
        pattern = at_word_start + begins_as_wanted + pattern
    for match in re.finditer(pattern, text, re.IGNORECASE):
        found = match[0]
        # `words_of` is slow, and a word of plain ASCII letters does not need it.
        words = [found.lower()] if found.isalpha() and found.isascii() else words_of(found)
        if any(
            word == each or (len(each) >= SHORTEST_PREFIX and word.startswith(each))
            for word in words
            for each in wanted
        ):
            yield match.span()


def _span_around(text: str, match: tuple[int, int]) -> tuple[int, int]:
    """Return the span of a match, with MARGIN characters added on each side.

    The start moves back to the beginning of a word, but by at most another MARGIN characters.
    """
    start, end = match
    word_start = text.rfind(" ", 0, max(start - MARGIN, 0)) + 1
    return max(word_start, start - 2 * MARGIN), end + MARGIN
