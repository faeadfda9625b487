"""Find the pieces of a passage in texts that quote a round: comments, suggestions and findings.

The passage is the text that a takedown is to destroy. A quote may begin or end in the middle of it,
and a search for the whole passage would miss that. Say the passage is "555 0143", a round says
"call 555 0143", and a comment quotes "call 555". The piece is then "555". Only that piece is
redacted, so the quote still matches its round afterwards, and a suggestion can still be applied.
"""

import re

from namespaces.models import Comment, Round
from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.passages.folding import Span
from namespaces.takedown.passages.marks import Marks
from namespaces.workflow.discussion.quotations import places_of, topic_texts
from urnkit.grammar import rules_as_typed

# Text between curly quotes, without the ellipsis that shows it was cut short: “call 555…”.
_QUOTATION = re.compile("“([^“”]+?)…?”")


def pieces_in_quote(comment: Comment, passage: Passage) -> list[Span]:
    if not comment.quote:
        return []
    quoted_field = comment.fields[0]
    return _copied_spans(comment.quote, topic_texts(comment.round, quoted_field), passage)


def pieces_in_suggestion(comment: Comment, passage: Passage) -> list[Span]:
    """Return the pieces of the passage that a comment's suggested wording copies from its quote.

    A piece counts if both texts begin with it, or both end with it, as a whole word. If the quote
    "call 555" is to become "ring 555", the suggestion repeats the piece "555".
    """
    quote = comment.quote
    wording = comment.suggestion or ""
    spans = []
    for start, end in pieces_in_quote(comment, passage):
        piece = re.escape(quote[start:end])
        if start == 0 and re.match(rf"{piece}(?!\w)", wording):
            spans.append((0, end))
        if end == len(quote) and re.search(rf"(?<!\w){piece}\Z", wording):
            spans.append((len(wording) - (end - start), len(wording)))
    return spans


def pieces_in_findings(round: Round, passage: Passage) -> Marks:
    """Return the pieces that a round's findings quote, between quotation marks in messages."""
    texts = {"title": round.title} | round.texts() | rules_as_typed(round.proposed_rules)
    with_passage = {field: text for field, text in texts.items() if passage.spans(text)}
    marks = Marks()
    for finding in round.findings:
        field = finding["field"]
        message = finding["message"]
        if field not in with_passage:
            continue
        for quotation in _QUOTATION.finditer(message):
            offset = quotation.start(1)
            pieces = _copied_spans(quotation[1], {field: with_passage[field]}, passage)
            marks.add(message, [(offset + start, offset + end) for start, end in pieces])
    return marks


def _copied_spans(quote: str, texts: dict[str, str], passage: Passage) -> list[Span]:
    """Return the spans of a quote that were copied from the passage.

    `texts` are the fields of the round from which the quote was taken, by their names.
    """
    pieces = []
    for field, quote_start, quote_end in places_of(quote, texts):  # where the round has the quote
        text = texts[field]
        # The parts of the quoted stretch of `text` that belong to the passage.
        overlaps = [
            (max(start, quote_start), min(end, quote_end))
            for start, end in passage.spans(text)
            if start < quote_end and end > quote_start
        ]
        if not overlaps:
            # Here the quoted words stand apart from the passage. They stay public in the round, so
            # the quote reveals nothing, even if the words also occur within the passage.
            return []
        # The quote and the text may differ in spaces and line breaks. So a position in the text is
        # turned into a position in the quote by counting only the visible characters.
        offsets = [offset for offset, character in enumerate(quote) if _is_visible(character)]
        for start, end in overlaps:
            visible_to_start = sum(map(_is_visible, text[quote_start:start]))
            visible_to_end = sum(map(_is_visible, text[quote_start:end]))
            if visible_to_start < visible_to_end:
                pieces.append((offsets[visible_to_start], offsets[visible_to_end - 1] + 1))
    return pieces


def _is_visible(character: str) -> bool:
    return not character.isspace() and character != "`"
