"""Know a passage that was taken down without storing it, and refuse to store it again."""

import hashlib
import secrets
import zlib
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from django.db.models import Model
from django.utils.text import Truncator

from namespaces.models import TakenDown
from namespaces.refusals import Refused

from .columns import COLUMNS
from .finding import SHORTEST_PASSAGE, Finder, FoldedText, Passage, Span, readings, texts_in


class Memory(Finder):
    """Finds every passage that has been taken down, as the database has them now."""

    def __init__(self) -> None:
        self.by_start: defaultdict[int, list[TakenDown]] = defaultdict(list)
        for row in TakenDown.objects.all():
            self.by_start[row.start].append(row)

    def matches(self, folded: FoldedText) -> Iterator[Span]:
        return (span for span, _ in self._rows(folded))

    def spans(self, text: str) -> list[Span]:
        return super().spans(text) if self.by_start else []

    def refusal(self, value: Any) -> str:
        """Return why a text, or JSON with texts in it, cannot be stored, or "" if it can."""
        for text in texts_in(value) if self.by_start else ():
            for start, end in self.spans(text)[:1]:
                rows = (row for each in readings(text) for _, row in self._rows(each))
                return (
                    f"“{Truncator(text[start:end]).chars(60)}” has been taken down by a registrar, "
                    f"so remove it. Their reason was: “{next(rows).reason}”"
                )
        return ""

    def knows(self, letters: str) -> bool:
        rows = self.by_start.get(_start(letters[:SHORTEST_PASSAGE]), ())
        return any(row.digest == _digest(letters, row.salt) for row in rows)

    def _rows(self, folded: FoldedText) -> Iterator[tuple[Span, TakenDown]]:
        letters = folded.letters if self.by_start else ""
        for at in range(len(letters) - SHORTEST_PASSAGE + 1):
            for row in self.by_start.get(_start(letters[at : at + SHORTEST_PASSAGE]), ()):
                if _digest(letters[at : at + row.length], row.salt) == row.digest:
                    yield (at, at + row.length), row


def remember(passage: Passage, reason: str) -> None:
    memory = Memory()
    for letters in sorted(passage.spellings):
        if not memory.knows(letters):
            salt, start = secrets.token_hex(16), _start(letters[:SHORTEST_PASSAGE])
            known = {"length": len(letters), "start": start, "digest": _digest(letters, salt)}
            TakenDown.objects.create(**known, salt=salt, reason=reason)


def require_not_taken_down(text: str) -> None:
    if refusal := Memory().refusal(text):
        raise Refused(refusal)


def refusals_of(row: Model, columns: Any = None) -> dict[str, str]:
    """Return why each guarded column cannot be saved. One that has not changed always can."""
    guarded = COLUMNS.get(row._meta.label_lower, {})
    values = {
        column: value
        for column, handling in guarded.items()
        if handling.is_guarded and (columns is None or column in columns)
        if (value := vars(row).get(column))
    }
    memory = Memory() if values else None
    found = {key: why for key in values if memory and (why := memory.refusal(values[key]))}
    stored = type(row)._base_manager.filter(pk=row.pk).values(*found).first() if found else None
    return {key: why for key, why in found.items() if not stored or stored[key] != values[key]}


def guard(instance: Model, update_fields: Any = None, **signal: Any) -> None:
    """Receive pre_save, so that no writer has to remember to ask."""
    for column, refusal in refusals_of(instance, update_fields).items():
        raise Refused(refusal, field=column)


@lru_cache(2**14)
def _start(letters: str) -> int:
    return zlib.crc32(letters.encode(errors="replace")) % 2**12


def _digest(letters: str, salt: str) -> str:
    return hashlib.sha256((salt + letters).encode(errors="replace")).hexdigest()
