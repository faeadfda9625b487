"""Make the line that a takedown's preview shows for one place.

A place is a column of one row in which the passage, or a near match (a "look-alike"), was found.
The registrar must see enough to decide whether to redact it, so a public text is shown with some
context. From a private text, such as a draft, only the matching words are shown. Otherwise a
registrar could read anything by searching for it.
"""

from itertools import islice
from typing import Any, NamedTuple

from namespaces.models import (
    Branch,
    Column,
    Comment,
    Event,
    HistoryEntry,
    Name,
    Namespace,
    Request,
    Revision,
    Round,
    SiteProfile,
    StandardsBody,
)
from namespaces.takedown.passages.edges import widened
from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.passages.folding import Span
from registry.accounts.models import Account

from .consequences import consequences_of
from .places import PassagePlace

CONTEXT_CHARACTERS = 40
LONGEST_EXCERPT = 200
MOST_EXCERPTS = 10  # for one place
_LABELS = {"urn": "URN", "urls": "Addresses", "deposits": "Addresses from depositors"}
_PUBLIC_MODELS = (
    Revision,
    Round,
    Comment,
    Event,
    Request,
    Namespace,
    Branch,
    Column,
    Name,
    HistoryEntry,
    SiteProfile,
    StandardsBody,
)


class PreviewLine(NamedTuple):
    """One place in a preview. It is stored with a job, so it holds only what JSON can."""

    # [model's label, primary key, hash of the marked texts]. The redaction finds the place by this.
    target: list[Any]
    holder: str  # a description of the row, such as "The account of Jo Doe"
    field: str  # the column's name
    times: int  # how often the passage occurs there
    excerpts: list[list[str]]  # each as [text before, matching words, text after]
    consequences: list[str]  # the side effects of redacting it
    stays: str  # why it cannot be redacted, or "" if it can
    likeness: int  # for a look-alike, how many letters and digits it shares with the passage
    ordinal: str = ""  # such as “2 of 3”, if several lines have the same holder and field

    @property
    def label(self) -> str:
        """A readable name for the field, or "" if the column's own name will do."""
        return _LABELS.get(self.field, "")


def line_for(place: PassagePlace, passage: Passage, stays: str) -> PreviewLine:
    """Return a place's line. `stays` says why it cannot be redacted, and is "" if it can be."""
    row = place.row
    key = row.pk if isinstance(row.pk, int) else str(row.pk)
    marked = [(text, span) for text, spans in place.marks.by_text.items() for span in spans]
    return PreviewLine(
        target=[row._meta.label_lower, key, place.fingerprint],
        holder=_holder_of(row),
        field=place.column,
        times=len(marked),
        excerpts=[
            _excerpt(row, text, span, passage) for text, span in islice(marked, MOST_EXCERPTS)
        ],
        consequences=[] if stays else consequences_of(place),
        stays=stays,
        likeness=place.likeness,
    )


def _excerpt(row: Any, text: str, span: Span, passage: Passage) -> list[str]:
    start, end = span
    if _is_public(row):
        context_start = max(start - CONTEXT_CHARACTERS, 0)
        context_end = end + CONTEXT_CHARACTERS
    else:  # Show only the rest of the word or number in which the match lies.
        context_start, context_end = widened(text, span, passage.joins)
    words = text[start:end]
    if len(words) > LONGEST_EXCERPT:
        words = f"{words[: LONGEST_EXCERPT // 2]} … {words[-LONGEST_EXCERPT // 2 :]}"
    return [text[context_start:start], words, text[end:context_end]]


def _holder_of(row: Any) -> str:
    if isinstance(row, HistoryEntry) and row.public:
        return f"The history of {row.name or row.branch}"
    if isinstance(row, Account):
        return f"The account of {row}"
    if isinstance(row, Revision) and row.withheld:
        return f"An earlier wording of {row}"
    # A round or comment can be named even if it is withheld, since `str` gives none of its text.
    if _is_public(row) or isinstance(row, Round | Comment):
        return str(row)
    return f"A private {row._meta.verbose_name}"


def _is_public(row: Any) -> bool:
    """Return whether anyone can read this row.

    Models have different flags for hiding a row, and a flag that a model lacks hides nothing.
    """
    if getattr(row, "withheld", False) or getattr(row, "hides_passage", False):
        return False
    is_shown = getattr(row, "public", True) and getattr(row, "is_public", True)
    return isinstance(row, _PUBLIC_MODELS) and is_shown
