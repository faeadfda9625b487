"""Find the places in one database row that hold a passage, or a look-alike of it.

The passage is the text that a takedown is to destroy. A look-alike is a near match, such as the
same telephone number without its country code.

A place is one column of one row, with the spans of text that would be redacted. It is the unit that
a registrar ticks in the preview. Each different look-alike is a place of its own, so that one can
be ticked without the others.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from django.contrib.sessions.backends.db import SessionStore
from django.db.models import Model

from namespaces.lists.files.tables import every_row
from namespaces.models import Comment, Revision, Round, Upload, UploadPiece
from namespaces.refusals import Refused
from namespaces.takedown.passages.columns import COLUMNS, Handling
from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.passages.marks import Marks, texts_in, texts_in_rules
from urnkit.grammar import Rules

from .quotes import pieces_in_findings, pieces_in_quote, pieces_in_suggestion


@dataclass
class PassagePlace:
    """What is marked in one column of one row: the passage, or else one `look_alike`."""

    row: Any
    column: str
    look_alike: str = ""  # the look-alike's text, or "" for the passage itself
    likeness: int = 0  # how many letters and digits the look-alike shares with the passage
    marks: Marks = field(
        default_factory=Marks
    )  # the spans to redact, in each of the column's texts

    @property
    def handling(self) -> Handling:
        """What a takedown does to this column, such as redacting or clearing it."""
        return searched(type(self.row))[self.column]

    @property
    def fingerprint(self) -> str:
        """A hash of the marked texts, by which a redaction notices a change since the preview."""
        content = json.dumps([self.column, sorted(self.marks.by_text.items())])
        return hashlib.sha256(content.encode()).hexdigest()[:16]


def places_in(row: Any, passage: Passage) -> Iterator[PassagePlace]:
    """Yield the row's places: in each column, one for the passage and one for each look-alike."""
    for column, handling in searched(type(row)).items():
        exact = PassagePlace(row, column, marks=_quoted_pieces(row, column, passage))
        look_alikes: dict[str, PassagePlace] = {}
        for text in texts_of(getattr(row, column), handling):
            if not passage.may_be_in(text):
                continue
            exact.marks.add(text, passage.spans(text))
            # Group this text's look-alikes by their wording, and add each group to its own place.
            by_wording = defaultdict(list)
            exact_spans = exact.marks.by_text.get(text, [])
            for (start, end), likeness in passage.look_alikes(text, besides=exact_spans):
                wording = text[start:end]
                by_wording[wording].append((start, end))
                if wording not in look_alikes:
                    look_alikes[wording] = PassagePlace(row, column, wording, likeness)
            for wording, spans in by_wording.items():
                look_alikes[wording].marks.add(text, spans)
        if exact.marks:
            yield exact
        yield from look_alikes.values()


def searched(model: type[Model]) -> dict[str, Handling]:
    """Return a model's columns that can hold a person's words. The others have "" as `how`."""
    columns = COLUMNS[model._meta.label_lower]
    return {column: handling for column, handling in columns.items() if handling.how}


def _quoted_pieces(row: Any, column: str, passage: Passage) -> Marks:
    """Return marks for the fragments of the passage in a column that quotes a round.

    A finding or a comment may quote only a part of the passage, which a search would not find.
    """
    if isinstance(row, Round) and column == "findings":
        return pieces_in_findings(row, passage)
    marks = Marks()
    if isinstance(row, Comment) and column == "quote":
        marks.add(row.quote, pieces_in_quote(row, passage))
    if isinstance(row, Comment) and column == "suggestion" and row.suggestion:
        marks.add(row.suggestion, pieces_in_suggestion(row, passage))
    return marks


def texts_of(value: Any, handling: Handling) -> Iterator[str]:
    """Yield the texts in a column's value, as a person would read them."""
    if handling.how == "session":
        yield from texts_in(SessionStore().decode(value))
    elif handling.how == "rules":
        yield from texts_in_rules(Rules.from_dict(value))
    elif handling.how == "findings":
        yield from texts_in([[finding["message"], finding.get("example")] for finding in value])
    elif handling.how == "file":  # The value is an upload's `ticket`, which identifies its file.
        for part in UploadPiece.Part.values:  # the uploaded file, and the file of its bad rows
            # Skip an unreadable file, because the upload's own check deletes such a file.
            with suppress(Refused), Upload(ticket=value).opened(part) as file:
                yield from ("\t".join(cells) for cells in every_row(file))
    else:
        yield from texts_in(value)


def is_in_force(row: Any) -> bool:
    """Return whether a row is the Revision whose rules its namespace uses now."""
    return isinstance(row, Revision) and row.namespace.current_id == row.pk
