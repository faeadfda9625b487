"""Let an expert suggest a wording, and let an author apply it to the draft with one button.

A suggestion is a comment with a `quote`, the passage to replace, and a `suggestion`, the words to
put there. For example, it may suggest "must not" for the passage "should not" in Assignment.

A `field` is a key of TOPICS, such as "assignment", "nid" or "rules". Each field is stored in one
column, except for the rules, which have several. `topic_texts` returns a field's text by column,
and `main_text` returns the text of its first column.

Texts are compared `folded`: on one line, and without the marks for code and bold.
"""

from namespaces.models import Action, Comment, Draft, Request
from namespaces.models.comment import TOPICS
from namespaces.refusals import Refused, Stale
from namespaces.workflow.events import checked_note, record_move
from namespaces.workflow.requests.drafts import save_draft
from namespaces.workflow.requests.moves import locked_move
from registry.accounts.models import Account
from urnkit.registration import clean_text, one_line
from urnkit.urn import limits

from .alignment import SuggestionOutcome
from .outcomes import Outcomes
from .quotations import (
    folded,
    main_text,
    narrowed,
    places_of,
    topic_texts,
)
from .threads import quoted_passage, require_quotable

ONE_LINE_COLUMNS = ("nid", "title", "resolver")


def suggest(
    request: Request,
    by: Account,
    field: str,
    wording: str,
    *,
    quote: str = "",
    note: str = "",
    round_seen: int | None = None,
) -> Comment:
    """Start a thread that suggests `wording` in place of `quote`.

    With no quote, the wording replaces the whole field. It is then refused unless `round_seen`, the
    number of the round that the expert's page showed, is still the latest.
    """
    wording = clean_text(wording)
    note = checked_note(note)
    with locked_move(Action.SUGGEST, request, by):
        require_quotable(request, [field])
        if field == "nid" and not request.wants_a_nid:
            raise Refused("This request’s NID is not the registrant’s to choose.")
        if quote.strip():
            quote = quoted_passage(request, [field], quote, once=True)
        elif round_seen not in (None, request.round.number):
            raise Stale(
                f"Round {request.round.number} has come since you opened the page, and your "
                "wording could undo its changes. Compare the two, then send it again."
            )
        else:
            # Cut the old and the new text down to the passage in which they differ.
            texts = topic_texts(request.round, field)
            quote, wording = narrowed(main_text(request.round, field), wording, texts)
        if folded(quote) == folded(wording):
            raise Refused("Your wording is the same as the template’s. Change it first.")
        if max(len(quote), len(wording)) > limits.COMMENT_LENGTH:
            raise Refused(
                f"A suggestion is limited to {limits.COMMENT_LENGTH:,} characters, from its first "
                "change to its last. Divide it into several."
            )
        event = record_move(
            request, Action.SUGGEST, by, note, fields=[field], quote=quote, suggestion=wording
        )
        assert event.comment is not None
        return event.comment


def apply_suggestion(comment: Comment, by: Account) -> bool:
    """Put the suggested wording in the draft. Return False if it was there already."""
    request = comment.round.request
    with locked_move(Action.APPLY, request, by):
        comment = Comment.objects.get(pk=comment.pk)
        wording = comment.public_suggestion
        if comment.hides_passage:
            raise Refused("A registrar has withheld this suggestion, or the round that it quotes.")
        if wording is None:
            raise Refused("That comment suggests no wording.")
        if folded(wording) == folded(comment.quote):
            raise Refused("A redaction has left this suggestion with nothing to change.")
        draft = Draft.objects.get(request=request)
        (field,) = comment.fields
        outcomes = Outcomes(draft)  # This works out what has become of a suggestion in the draft.
        if outcomes.is_taken(comment):
            return False
        column, text = _with_wording(draft, comment, wording, outcomes)
        text = one_line(text) if column in ONE_LINE_COLUMNS else clean_text(text)
        limit = getattr(Draft._meta.get_field(column), "max_length", None) or limits.FIELD_LENGTH
        if len(text) > limit:
            raise Refused(f"That would take {TOPICS[field]} past its {limit:,} characters.")
        setattr(draft, column, text)
        save_draft(draft, by, edition=draft.edition)
        record_move(request, Action.APPLY, by, thread=comment)
        return True


def _with_wording(
    draft: Draft, comment: Comment, wording: str, outcomes: Outcomes
) -> tuple[str, str]:
    """Return the column of the draft that the suggestion changes, and its new text."""
    (field,) = comment.fields
    quote = comment.quote
    texts = topic_texts(draft, field)
    if not quote and not main_text(draft, field):  # The field was empty, and still is.
        main_column = next(iter(texts))
        return main_column, wording
    # "Unchanged" means that the authors have not reworded the passage themselves.
    is_unchanged = outcomes.of(comment) == SuggestionOutcome("unchanged")
    # Each place at which the passage occurs is (column, start, end).
    places = places_of(quote, texts) if is_unchanged else []
    if len(places) == 1:
        column, start, end = places[0]
        text = texts[column]
        before, after = text[start - 1 : start], text[end : end + 1]  # one character, or ""
        would_leave_extra_space = not wording and before in ("", " ") and after == " "
        if would_leave_extra_space:
            end += 1
        return column, text[:start] + wording + text[end:]
    # Other suggestions may have changed some of the passage's words. Try to combine the changes.
    if is_unchanged and (merged := outcomes.merged(comment)):
        return merged
    if not quote:
        cause = "it is no longer empty"
    elif places:
        cause = "the passage to replace is there twice or more"
    else:
        cause = "the passage to replace is gone"
    raise Stale(
        f"{TOPICS[field]} has changed in the draft since this was suggested: {cause}. "
        "Nothing was replaced. Copy what you want of the suggestion into the draft."
    )
