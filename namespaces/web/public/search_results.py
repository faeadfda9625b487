"""Show why a search found a namespace, and suggest a NID for a mistyped one."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from namespaces.models import Namespace
from namespaces.models.search import SHORTEST_PREFIX, words_of
from urnkit.registration import LABELS

MARGIN = 70  # characters on each side of a match
MOST_SEARCHED = 20_000  # characters of a template


class Snippet(NamedTuple):
    """Text around a match. `pieces` alternate between plain text and words that matched."""

    source: str
    pieces: list[str]


def snippet(namespace: Namespace, query: str) -> Snippet | None:
    """Return the first place, outside its NID, where a word of the query stands."""
    wanted = words_of(query)[:12]
    for source, text in _texts(namespace):
        found = _matches(text, wanted)
        if (first := next(found, None)) is None:
            continue
        start = 0 if not source else text.rfind(" ", 0, max(first[0] - MARGIN, 0)) + 1
        start = max(start, first[0] - 2 * MARGIN) if source else start
        end = len(text) if not source else first[1] + MARGIN
        edges = [start, *first]
        for span in found:
            if span[1] > end:
                break
            edges += span
        pieces = [text[a:b] for a, b in zip(edges, [*edges[1:], end], strict=True)]
        pieces[0] = "… " * (start > 0) + pieces[0]
        pieces[-1] += "…" * (end < len(text))
        return Snippet(source, pieces)
    return None


def near_nids(query: str, nids: Iterable[str]) -> list[str]:
    """Return the registered NIDs that a slip of the fingers could have turned into the query."""
    most = 1 if len(query) < 7 else 2
    found = process.extract(
        query.lower(), list(nids), scorer=OSA.distance, score_cutoff=most, limit=3
    )
    return [nid for nid, _, _ in found] if len(query) > 2 else []


def _texts(namespace: Namespace) -> Iterator[tuple[str, str]]:
    yield "", namespace.description
    yield "Organisation", namespace.organisation
    yield "Reference", ", ".join(reference["label"] for reference in namespace.references)
    yield "Example", namespace.example
    room = MOST_SEARCHED
    for key, text in namespace.current.texts().items() if namespace.current else ():
        yield LABELS[key], " ".join(text[: max(room, 0)].split())
        room -= len(text)


def _matches(text: str, wanted: list[str]) -> Iterator[tuple[int, int]]:
    """Yield the words that the search index would match: see models/search.py."""
    plain = text.casefold()
    if text.isascii() and not any(word in plain for word in wanted):
        return
    # In ASCII, only a word that starts like a wanted one needs a closer look.
    start = rf"(?<![^\W_])(?=(?:rfc)?(?:{'|'.join(wanted)}))" if text.isascii() else ""
    for match in re.finditer(rf"{start}[^\W_]+", text, re.IGNORECASE):
        words = (
            [match[0].lower()] if match[0].isalpha() and match[0].isascii() else words_of(match[0])
        )
        if any(
            word == each or (len(each) >= SHORTEST_PREFIX and word.startswith(each))
            for word in words
            for each in wanted
        ):
            yield match.span()
