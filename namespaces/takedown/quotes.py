"""Find the pieces of a passage in what quotes a round: threads, suggestions and findings.

A quote may begin or end in the middle of the passage. Only that piece goes, so the quote still
matches its round afterwards, and a suggestion can still be applied.
"""

import re

from namespaces.models import Comment, Round
from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.passages.folding import Span
from namespaces.takedown.passages.marks import Marks
from namespaces.workflow.discussion.quotations import places_of, topic_texts
from urnkit.grammar import rules_as_typed

_QUOTATION = re.compile("“([^“”]+?)…?”")


def pieces_in_quote(comment: Comment, passage: Passage) -> list[Span]:
    if not comment.quote:
        return []
    return _pieces(comment.quote, topic_texts(comment.round, comment.fields[0]), passage)


def pieces_in_suggestion(comment: Comment, passage: Passage) -> list[Span]:
    """Return the pieces that a suggestion repeats, at the same end as its quote has them."""
    quote, wording = comment.quote, comment.suggestion or ""
    spans = []
    for start, end in pieces_in_quote(comment, passage):
        piece = re.escape(quote[start:end])
        if start == 0 and re.match(rf"{piece}(?!\w)", wording):
            spans.append((0, end))
        if end == len(quote) and re.search(rf"(?<!\w){piece}\Z", wording):
            spans.append((len(wording) - (end - start), len(wording)))
    return spans


def pieces_in_findings(round: Round, passage: Passage) -> Marks:
    texts = {"title": round.title} | round.texts() | rules_as_typed(round.proposed_rules)
    holding = {field: text for field, text in texts.items() if passage.spans(text)}
    marks = Marks()
    for finding in round.findings:
        field, message = finding["field"], finding["message"]
        if field not in holding:
            continue
        for quotation in _QUOTATION.finditer(message):
            at = quotation.start(1)
            pieces = _pieces(quotation[1], {field: holding[field]}, passage)
            marks.add(message, [(at + start, at + end) for start, end in pieces])
    return marks


def _pieces(quote: str, texts: dict[str, str], passage: Passage) -> list[Span]:
    """Return the spans of a quote that were copied from the passage, where `texts` hold it."""
    pieces = []
    for column, start, end in places_of(quote, texts):
        text = texts[column]
        overlaps = [(a, b) for a, b in passage.spans(text) if a < end and b > start]
        if not overlaps:  # The same words also stand apart from the passage.
            return []
        # The quote may be wrapped otherwise than the text, so only what shows is counted.
        shown = [at for at, character in enumerate(quote) if _shows(character)]
        for a, b in overlaps:
            first = sum(map(_shows, text[start : max(a, start)]))
            after = sum(map(_shows, text[start : min(b, end)]))
            if first < after:
                pieces.append((shown[first], shown[after - 1] + 1))
    return pieces


def _shows(character: str) -> bool:
    return not character.isspace() and character != "`"
