"""Search the whole database for a passage and its look-alikes, without changing anything.

The passage is the text that a takedown is to destroy, and a look-alike is a near match. A "place"
is a column of one row that holds either. The result is a Survey, which has three lists: the places
that can be redacted, the places that must stay as they are, and the look-alikes.

The search ignores spacing and punctuation, which SQL cannot do, so every row is read in Python. A
quick test on the raw columns picks out a few rows, and `places.py` examines those closely.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from django.apps import apps
from django.db.models import Model, QuerySet

from namespaces.models import (
    Comment,
    Event,
    HarvestNote,
    HistoryEntry,
    Link,
    Name,
    Round,
    UnknownName,
    Upload,
)
from namespaces.rights import Actor
from namespaces.takedown.passages.columns import COLUMNS, Handling
from namespaces.takedown.passages.finding import Passage
from registry.jobs.running import Progress

from .consequences import IN_FORCE, fields_kept_in_force, why_it_stays
from .listing import PreviewLine, line_for
from .places import PassagePlace, places_in, searched, texts_of

# A survey lists at most this many of each kind, and only counts the rest.
MOST_STAYING = 200
MOST_LOOK_ALIKES = 200
# How many rows are read at once depends on how large a row can be: 50 kB for a name, and 50 MB for
# an upload. Other tables are read 10 rows at a time, since a template can take 1 MB.
_ROWS_AT_ONCE: dict[type[Model], int] = dict.fromkeys(
    [Name, HistoryEntry, Event, HarvestNote, Link, UnknownName], 250
)
_ROWS_AT_ONCE[Upload] = 1


@dataclass
class PreviewLines:
    """The places of one kind that are listed, and how many there are in all."""

    listed: list[PreviewLine] = field(default_factory=list)
    count: int = 0

    @property
    def unlisted(self) -> int:
        return self.count - len(self.listed)


@dataclass
class Survey:
    """All that one search has found."""

    places: PreviewLines = field(default_factory=PreviewLines)  # matches that can be redacted
    staying: PreviewLines = field(default_factory=PreviewLines)  # matches that cannot
    look_alikes: PreviewLines = field(default_factory=PreviewLines)  # the closest first

    @property
    def holds_the_passage(self) -> bool:
        return bool(self.places.count or self.staying.count)

    @property
    def is_empty(self) -> bool:
        return not self.holds_the_passage and not self.look_alikes.count

    def without_excerpts(self) -> "Survey":
        """Return a copy that can be kept after the takedown, since it quotes nothing."""
        kinds = {}
        for kind, lines in vars(self).items():  # "places", "staying" and "look_alikes"
            bare = [line._replace(target=[], excerpts=[]) for line in lines.listed]
            kinds[kind] = PreviewLines(bare, lines.count)
        return Survey(**kinds)

    def as_data(self) -> dict[str, Any]:
        return {kind: [lines.listed, lines.count] for kind, lines in vars(self).items()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        kinds = {}
        for kind, (listed, count) in data.items():
            kinds[kind] = PreviewLines([PreviewLine(*values) for values in listed], count)
        return cls(**kinds)


def survey(passage: Passage, by: Actor, progress: Progress, most: int | None = None) -> Survey:
    """Return where the passage occurs. `most` limits how many redactable places are listed.

    This does not check that the actor may search, so the caller must. The actor is used only to
    decide which places they may not redact.
    """
    search = _Search(passage, by, most)
    for label in COLUMNS:
        model = apps.get_model(label)
        if searched(model):
            progress.stage(f"Searching {model._meta.verbose_name_plural}")
            search.look_through(model, progress)
    search.keep_the_closest_look_alikes()
    _number_repeated_labels(search.found)
    return search.found


def _number_repeated_labels(found: Survey) -> None:
    """Number the lines that are about the same row and field, as "1 of 2" and "2 of 2".

    That happens if one title holds both the passage and a look-alike, for example.
    """
    lists = [found.places.listed, found.staying.listed, found.look_alikes.listed]
    totals = Counter((line.holder, line.field) for lines in lists for line in lines)
    seen: Counter[tuple[str, str]] = Counter()
    for lines in lists:
        for index, line in enumerate(lines):
            label = line.holder, line.field
            seen[label] += 1
            if totals[label] > 1:
                lines[index] = line._replace(ordinal=f"{seen[label]} of {totals[label]}")


def rows_of(model: type[Model], keys: list[Any]) -> QuerySet[Any]:
    rows = model._base_manager.filter(pk__in=keys).order_by("pk")
    return rows.prefetch_related("name") if model is HistoryEntry else rows


class _Search:
    def __init__(self, passage: Passage, by: Actor, most: int | None) -> None:
        self.passage = passage
        self.by = by
        self.most = most
        self.found = Survey()
        self._rounds: set[int] = set()  # the primary keys of the rounds that hold the passage
        # Once the list of look-alikes is full, a new one must have a greater likeness than this.
        self._least_likeness = 0

    def look_through(self, model: type[Model], progress: Progress) -> None:
        for keys in self._candidate_keys(model, progress):
            for row in rows_of(model, keys):
                for place in places_in(row, self.passage):
                    if place.look_alike:
                        self._add_look_alike(place)
                    else:
                        self._add(place)

    def keep_the_closest_look_alikes(self) -> None:
        listed = self.found.look_alikes.listed
        listed.sort(key=lambda line: -line.likeness)
        del listed[MOST_LOOK_ALIKES:]
        if len(listed) == MOST_LOOK_ALIKES:
            self._least_likeness = listed[-1].likeness

    def _add(self, place: PassagePlace) -> None:
        if isinstance(place.row, Round):
            self._rounds.add(place.row.pk)
        stays = why_it_stays(place, self.by)  # "" if the place can be redacted
        if not stays:
            self.found.places.count += 1
            if self.most is None or self.found.places.count <= self.most:
                self.found.places.listed.append(line_for(place, self.passage, ""))
        # The rules that a namespace uses now are one column, but have several fields. The passage
        # can go from an example, but must stay in the grammar. So `stays` is "" if some of it can
        # go, and IN_FORCE if none can. Either way, each field that keeps it gets a line of its own.
        # For any other column, `fields_kept_in_force` finds nothing.
        if stays in ("", IN_FORCE):
            for key in fields_kept_in_force(place):
                self._add_staying(place, key, IN_FORCE)
        else:
            self._add_staying(place, place.column, stays)

    def _add_staying(self, place: PassagePlace, key: str, why: str) -> None:
        self.found.staying.count += 1
        if self.found.staying.count <= MOST_STAYING:
            line = line_for(place, self.passage, why)
            self.found.staying.listed.append(line._replace(field=key))

    def _add_look_alike(self, place: PassagePlace) -> None:
        lines = self.found.look_alikes
        lines.count += 1
        if place.likeness > self._least_likeness:
            lines.listed.append(line_for(place, self.passage, why_it_stays(place, self.by)))
        if len(lines.listed) >= 2 * MOST_LOOK_ALIKES:  # Trim in bulk, so as to sort less often.
            self.keep_the_closest_look_alikes()

    def _candidate_keys(self, model: type[Model], progress: Progress) -> Iterator[list[Any]]:
        """Yield, a few at a time, the keys of the rows that are worth a closer look."""
        columns = searched(model)
        size = _ROWS_AT_ONCE.get(model, 10)
        rows = model._base_manager.order_by("pk").values_list("pk", *columns)
        quoting = self._comments_that_quote() if model is Comment else set()
        chunk = list(rows[:size])
        while chunk:
            keys = []
            for pk, *values in chunk:
                if pk in quoting or self._may_hold_passage(values, columns.values()):
                    keys.append(pk)
            if keys:
                yield keys
            progress(len(chunk))
            last_pk = chunk[-1][0]
            chunk = list(rows.filter(pk__gt=last_pk)[:size])

    def _may_hold_passage(self, values: list[Any], handlings: Iterable[Handling]) -> bool:
        for value, handling in zip(values, handlings, strict=True):
            if value and any(map(self.passage.may_be_in, texts_of(value, handling))):
                return True
        return False

    def _comments_that_quote(self) -> set[int]:
        """Return the primary keys of the comments that quote from a round that holds the passage.

        Such a quote may hold only a piece of the passage, which the quick test would miss.
        """
        quoting = Comment.objects.exclude(quote="").values_list("pk", "round")
        return {pk for pk, round in quoting if round in self._rounds}
