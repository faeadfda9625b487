"""Find the places in one row that hold a passage, or a look-alike of it."""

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
class Place:
    """What is marked in one column of one row: the passage, or else one `look_alike`."""

    row: Any
    column: str
    look_alike: str = ""  # its wording
    likeness: int = 0
    marks: Marks = field(default_factory=Marks)

    @property
    def handling(self) -> Handling:
        return searched(type(self.row))[self.column]

    @property
    def fingerprint(self) -> str:
        """A hash that changes with the marked texts, so that only what was shown is changed."""
        content = json.dumps([self.column, sorted(self.marks.by_text.items())])
        return hashlib.sha256(content.encode()).hexdigest()[:16]


def places_in(row: Any, passage: Passage) -> Iterator[Place]:
    """Yield for each column one place for the passage, and one for each wording that is like it."""
    for column, handling in searched(type(row)).items():
        itself = Place(row, column, marks=_quoted_pieces(row, column, passage))
        look_alikes: dict[str, Place] = {}
        for text in texts_of(getattr(row, column), handling):
            if not passage.may_be_in(text):
                continue
            itself.marks.add(text, passage.spans(text))
            by_wording = defaultdict(list)
            for each in passage.look_alikes(text, besides=itself.marks.by_text.get(text, [])):
                wording = text[slice(*each.span)]
                by_wording[wording].append(each.span)
                if wording not in look_alikes:
                    look_alikes[wording] = Place(row, column, wording, each.likeness)
            for wording, spans in by_wording.items():
                look_alikes[wording].marks.add(text, spans)
        if itself.marks:
            yield itself
        yield from look_alikes.values()


def searched(model: type[Model]) -> dict[str, Handling]:
    """Return the columns of a model that can hold a person's words."""
    return {key: each for key, each in COLUMNS[model._meta.label_lower].items() if each.how}


def texts_of(value: Any, handling: Handling) -> Iterator[str]:
    """Yield the texts in a column's value, as a person would read them."""
    if handling.how == "session":
        yield from texts_in(SessionStore().decode(value))
    elif handling.how == "rules":
        yield from texts_in_rules(Rules.from_dict(value))
    elif handling.how == "findings":
        yield from texts_in([[each["message"], each.get("example")] for each in value])
    elif handling.how == "file":
        for part in UploadPiece.Part.values:
            # A file with a fault is deleted as soon as it is checked.
            with suppress(Refused), Upload(ticket=value).opened(part) as file:
                yield from ("\t".join(cells) for cells in every_row(file))
    else:
        yield from texts_in(value)


def is_in_force(row: Any) -> bool:
    return isinstance(row, Revision) and row.namespace.current_id == row.pk


def _quoted_pieces(row: Any, column: str, passage: Passage) -> Marks:
    if isinstance(row, Round) and column == "findings":
        return pieces_in_findings(row, passage)
    marks = Marks()
    if isinstance(row, Comment) and column == "quote":
        marks.add(row.quote, pieces_in_quote(row, passage))
    if isinstance(row, Comment) and column == "suggestion" and row.suggestion:
        marks.add(row.suggestion, pieces_in_suggestion(row, passage))
    return marks
