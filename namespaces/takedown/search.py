"""Find a passage in every column of every table that can hold a person's words."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from django.apps import apps
from django.contrib.sessions.backends.db import SessionStore
from django.db.models import Model, QuerySet

from namespaces.models import (
    Branch,
    Column,
    Comment,
    Event,
    HarvestNote,
    HistoryEntry,
    Link,
    Name,
    Namespace,
    Request,
    Revision,
    Round,
    StandardsBody,
    UnknownName,
    Upload,
    UploadPiece,
)
from namespaces.names.files.tables import every_row
from namespaces.passages.columns import COLUMNS, Handling
from namespaces.passages.finding import Passage, Span, texts_in
from namespaces.refusals import Refused
from namespaces.rights import Actor, may_take_down
from registry.accounts.models import Account
from registry.jobs.running import Progress
from urnkit.grammar import Rules, rules_as_typed

EXCERPT_MARGIN = 40
MOST_LISTED, MOST_PARTS = 200, 20
# A name takes up to 50 kB, a template 1 MB, and an upload 50 MB.
_ROWS_AT_ONCE: dict[type[Model], int] = dict.fromkeys(
    [Name, HistoryEntry, Event, HarvestNote, Link, UnknownName], 250
)
_ROWS_AT_ONCE[Upload] = 1
_PUBLIC = (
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
    StandardsBody,
)
IANAS = "It is in one of IANA’s entries, which only an import changes."
IN_FORCE = "The rules in force depend on it, so only a revision can remove it."
OWN_REQUEST = "You have a part in that request, so another registrar must take it down."


class Occurrence(NamedTuple):
    """One field that holds the passage. `excerpt` is its first time there, in context."""

    holder: str
    field: str
    times: int
    excerpt: tuple[str, str, str] | None  # None where the text is private
    stays: str = ""  # why it cannot be taken out


class Survey:
    """The first places where a passage stands, and the parts of it that stand alone."""

    def __init__(self) -> None:
        self.places: list[Occurrence] = []
        self.count = self.staying = 0
        self.parts: dict[Span, list[str]] = {}  # with the first few holders of each

    def add(self, row: Any, passage: Passage, by: Actor) -> None:
        for place in occurrences(row, passage, by):
            self.count += 1
            self.staying += bool(place.stays)
            if len(self.places) < MOST_LISTED:
                self.places.append(place)
        for column, handling in searched(type(row)).items():
            for text in texts_of(getattr(row, column), handling):
                for part in passage.parts_in(text):
                    if part in self.parts or len(self.parts) < MOST_PARTS:
                        holders = self.parts.setdefault(part, [])
                        if len(holders) < 3 and holder_of(row) not in holders:
                            holders.append(holder_of(row))


def survey(passage: Passage, by: Actor, progress: Progress, stage: str = "Searching") -> Survey:
    by.require_registrar()
    found = Survey()
    for rows in tables():
        for keys in suspects(rows, passage, progress, stage):
            for row in rows.filter(pk__in=keys):
                found.add(row, passage, by)
    return found


def tables() -> Iterator[QuerySet[Any]]:
    models = map(apps.get_model, COLUMNS)
    return (model._base_manager.order_by("pk") for model in models if searched(model))


def searched(model: type[Model]) -> dict[str, Handling]:
    return {key: each for key, each in COLUMNS[model._meta.label_lower].items() if each.how}


def suspects(
    rows: QuerySet[Any], passage: Passage, progress: Progress, stage: str
) -> Iterator[list[Any]]:
    """Yield, a few at a time, the keys of the rows that may hold the passage or most of it."""
    columns, remaining = searched(rows.model), rows
    progress.stage(f"{stage} {rows.model._meta.verbose_name_plural}")
    while some := list(remaining.values_list("pk", *columns)[: _ROWS_AT_ONCE.get(rows.model, 10)]):
        keys = []
        for pk, *values in some:
            pairs = zip(values, columns.values(), strict=True)
            texts = (text for value, how in pairs if value for text in texts_of(value, how))
            if any(map(passage.may_be_in, texts)):
                keys.append(pk)
        remaining = rows.filter(pk__gt=some[-1][0])
        if keys:
            yield keys
        progress(len(some))


def texts_of(value: Any, handling: Handling) -> Iterator[str]:
    """Yield the texts in a column's value, as a person would read them."""
    if handling.how == "session":
        yield from texts_in(SessionStore().decode(value))
    elif handling.how == "rules":
        yield from _typed(Rules.from_dict(value)).values()
    elif handling.how == "findings":
        yield from texts_in([[each["message"], each.get("example")] for each in value])
    elif handling.how == "file":
        for part in UploadPiece.Part.values:
            # A file with a fault is deleted as soon as it is checked.
            with suppress(Refused), Upload(ticket=value).opened(part) as file:
                yield from ("\t".join(cells) for cells in every_row(file))
    else:
        yield from texts_in(value)


def why_it_stays(row: Any, by: Actor) -> str:
    """Return why this actor may change nothing in the row, or ""."""
    namespace = row.namespace if isinstance(row, Revision) else row
    if isinstance(namespace, Namespace) and not namespace.is_local:
        return IANAS
    return OWN_REQUEST if isinstance(row, Comment) and not may_take_down(by, row) else ""


def is_in_force(row: Any) -> bool:
    return isinstance(row, Revision) and row.namespace.current_id == row.pk


def holder_of(row: Any) -> str:
    kind = row._meta.verbose_name
    if isinstance(row, HistoryEntry) and row.public:
        return f"The history of {row.name or row.branch}"
    if isinstance(row, Account):
        return f"The account of {row}"
    return (
        str(row)
        if _is_public(row) or isinstance(row, Round | Comment | Revision)
        else f"A private {kind}"
    )


def occurrences(row: Any, passage: Passage, by: Actor) -> Iterator[Occurrence]:
    for column, handling in searched(type(row)).items():
        value, left = getattr(row, column), dict[str, str]()
        fields = {
            column: "\n…\n".join(text for text in texts_of(value, handling) if passage.spans(text))
        }
        if handling.how == "rules":
            fields = _typed(rules := Rules.from_dict(value))
            left = _typed(passage.redact_rules(rules, in_force=True)) if is_in_force(row) else {}
        for field, text in fields.items():
            if not (spans := passage.spans(text)):
                continue
            (start, end), kept = spans[0], len(passage.spans(left.get(field, "")))
            before = text[max(start - EXCERPT_MARGIN, 0) : start]
            excerpt = before, text[start:end][:200], text[end : end + EXCERPT_MARGIN]
            holder, stays = holder_of(row), handling.why or why_it_stays(row, by)
            if len(spans) > kept:
                shown = excerpt if _is_public(row) else None
                yield Occurrence(holder, field, len(spans) - kept, shown, stays)
            if kept:
                yield Occurrence(holder, field, kept, None, stays or IN_FORCE)


def _is_public(row: Any) -> bool:
    hidden = (getattr(row, flag, False) for flag in ("withheld", "hides_passage"))
    shown = (getattr(row, flag, True) for flag in ("public", "is_public"))
    return isinstance(row, _PUBLIC) and all(shown) and not any(hidden)


def _typed(rules: Rules) -> dict[str, str]:
    return {key: text for key, text in rules_as_typed(rules).items() if key != "resolver_kind"}
