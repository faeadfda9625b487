"""Work out what has become of a request's suggestions in a later round, or in the draft.

A suggestion is a comment that quotes a passage, and gives a wording to put in its place. This
module loads the quoted text, the later text, and the other suggestions that may have changed the
same passage. An `Alignment` of the two texts then says whether the suggestion was "taken", or
whether its passage is "unchanged" or "changed".

The other suggestions are passed as hunks: the runs of words that each really changes.

Texts are compared "folded": on one line, and without the marks for code and bold. A topic is what a
comment is about: a field of the template, the NID, or the rules. Each topic is stored in one
column, except for the rules, which have several.
"""

from functools import cache, cached_property
from typing import NamedTuple

from namespaces.models import Action, Comment, Draft, Event, Round

from .alignment import Alignment, SuggestionOutcome
from .merging import Hunk, carried_over, kept_words, with_hunks
from .quotations import folded, topic_texts
from .word_edits import as_word_edit, hunks_of_edit, marked_words

# Only the request's latest MOST_SUGGESTIONS are considered as other changes to a passage. They must
# also come from within NEARBY_ROUNDS of the passage's round, counting only rounds with suggestions.
MOST_SUGGESTIONS = 200
NEARBY_ROUNDS = 3


class QuotedText(NamedTuple):
    """Identifies the text from which a suggestion's passage was quoted."""

    round: int  # its primary key
    topic: str
    column: str


class Outcomes:
    """Judges suggestions against one document, and lines up each pair of texts only once."""

    def __init__(self, document: Round | Draft) -> None:
        self.document = document
        # These wrap three of the methods below in caches that last as long as this object.
        self._cached_round_texts = cache(self._round_texts)
        self._cached_alignment = cache(self._alignment)
        self._cached_hunks = cache(self._suggested_hunks)

    def of(self, comment: Comment) -> SuggestionOutcome | None:
        """Return the outcome, or None if the comment has no suggestion that may be shown."""
        if (wording := comment.public_suggestion) is None:
            return None
        quoted = self._find_quote(comment)
        if quoted is None:  # A registrar has redacted either the quote or the round, but not both.
            return SuggestionOutcome("changed")
        alignment = self._cached_alignment(quoted)
        others = self._hunks_of_others(comment, quoted) if alignment.then != alignment.now else []
        return alignment.judge(
            folded(comment.quote), wording, comment.pk in self._applied_pks, others
        )

    def is_taken(self, comment: Comment) -> bool:
        return self.of(comment) == SuggestionOutcome("taken")

    def merged(self, comment: Comment) -> tuple[str, str] | None:
        """Apply a suggestion to a passage that other suggestions have already changed.

        Return the column's name and its new text, or None if the changes cannot be combined.
        """
        quoted = self._find_quote(comment)
        if quoted is None or comment.suggestion is None:
            return None
        alignment = self._cached_alignment(quoted)
        edit = as_word_edit(alignment.then_text, folded(comment.quote), comment.suggestion)
        hunks = alignment.hunks_to_apply(edit, self._hunks_of_others(comment, quoted))
        text = topic_texts(self.document, quoted.topic)[quoted.column]
        merged = with_hunks(text, edit.wording, hunks) if hunks else None
        return None if merged is None else (quoted.column, merged)

    def _find_quote(self, comment: Comment) -> QuotedText | None:
        """Return the text that the comment quotes, or None if the quote is no longer in it."""
        (topic,) = comment.fields
        quote = folded(comment.quote)
        for column, text in self._cached_round_texts(comment.round_id, topic).items():
            if quote in text:
                return QuotedText(comment.round_id, topic, column)
        return None

    def _round_texts(self, pk: int, topic: str) -> dict[str, str]:
        """Return a topic's folded text in one round, by column."""
        document = self.document
        if not (isinstance(document, Round) and document.pk == pk):
            document = Round.objects.only(topic).get(pk=pk)
        return {key: folded(text) for key, text in topic_texts(document, topic).items()}

    def _text_of(self, quoted: QuotedText) -> str:
        return self._cached_round_texts(quoted.round, quoted.topic)[quoted.column]

    def _alignment(self, quoted: QuotedText) -> Alignment:
        now = folded(topic_texts(self.document, quoted.topic)[quoted.column])
        return Alignment(self._text_of(quoted), now)

    def _hunks_of_others(self, comment: Comment, quoted: QuotedText) -> list[Hunk]:
        """Return the hunks of all other suggestions on the same text."""
        return [hunk for pk, hunk in self._cached_hunks(quoted) if pk != comment.pk]

    def _suggested_hunks(self, quoted: QuotedText) -> list[tuple[int, Hunk]]:
        """Return (comment's primary key, hunk) for each change that was suggested for a text.

        Hunks from nearby rounds are included, with their positions converted to this text's.
        """
        rounds = sorted({quoted.round, *(each.round_id for each in self._suggestions)})
        at = rounds.index(quoted.round)
        found = []
        for round_id in rounds[max(at - NEARBY_ROUNDS, 0) : at + NEARBY_ROUNDS + 1]:
            same_column = quoted._replace(round=round_id)  # the same column, in that round
            comments = [
                each
                for each in self._suggestions
                if each.round_id == round_id
                and each.fields == [quoted.topic]
                and self._find_quote(each) == same_column
            ]
            if not comments:
                continue
            text = self._text_of(same_column)
            words = marked_words(text)
            # Map each word's index in that round's text to its index in the quoted text.
            index_in_quoted = dict(kept_words(words, marked_words(self._text_of(quoted))))
            for each in comments:
                edit = as_word_edit(text, folded(each.quote), each.suggestion or "")
                for hunk in hunks_of_edit(words, edit):
                    if carried := carried_over(hunk, index_in_quoted):
                        found.append((each.pk, carried))
        return found

    @cached_property
    def _suggestions(self) -> list[Comment]:
        """The request's latest suggestions, apart from any that a registrar has hidden."""
        events = Event.objects.filter(
            request=self.document.request_id,
            action=Action.SUGGEST,
            comment__withheld=False,
            round__withheld=False,
        )
        return events.defer("comment__text").latest_comments(MOST_SUGGESTIONS)

    @cached_property
    def _applied_pks(self) -> set[int]:
        """The primary keys of the suggestions that an author applied with the Apply button."""
        events = Event.objects.filter(request=self.document.request_id, action=Action.APPLY)
        return set(events.values_list("thread", flat=True))
