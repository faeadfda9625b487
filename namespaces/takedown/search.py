"""Search the whole database for a passage and its look-alikes, without changing anything.

The passage is the text that a takedown is to destroy, and a look-alike is a near match. A "place"
is a column of one row that holds either. The result is a Survey, which has three lists: the places
that can be redacted, the places that must stay as they are, and the look-alikes.

The search ignores spacing and punctuation, which SQL cannot do, so every row is read in Python. A
quick test on the raw columns picks out a few rows, and `places.py` examines those closely.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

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
from .listing import line_for
from .places import PassagePlace, places_in, searched, texts_of
from .surveys import Survey

# A survey lists at most this many of each kind, and only counts the rest.
MOST_STAYING = 200
MOST_LOOK_ALIKES = 200
# How many rows are read at once depends on how large a row can be: 50 kB for a name, and 50 MB for
# an upload. Other tables are read 10 rows at a time, since a template can take 1 MB.
_ROWS_AT_ONCE: dict[type[Model], int] = dict.fromkeys(
    [Name, HistoryEntry, Event, HarvestNote, Link, UnknownName], 250
)
_ROWS_AT_ONCE[Upload] = 1


def survey(
    passage: Passage, by: Actor, progress: Progress, most_listed: int | None = None
) -> Survey:
    """Return where the passage occurs.

    `most_listed` limits how many of the places that can be redacted are listed.

    This does not check that the actor may search, so the caller must. The actor is used only to
    decide which places they may not redact.
    """
    search = _Search(passage, by, most_listed)
    for label in COLUMNS:  # every table, as "namespaces.name" and so on
        model = apps.get_model(label)
        if searched(model):  # The table has columns that can hold a passage.
            progress.stage(f"Searching {model._meta.verbose_name_plural}")
            search.look_through(model, progress)
    search.keep_the_closest_look_alikes()
    _number_repeated_labels(search.found)
    return search.found


class _Search:
    """Reads one table after another, and collects the places in `found`."""

    def __init__(self, passage: Passage, by: Actor, most_listed: int | None) -> None:
        self.passage = passage
        self.by = by
        self.most_listed = most_listed
        self.found = Survey()
        # The primary keys of the rounds that hold the passage. Rounds are searched before comments,
        # so this is complete by the time that `_comments_that_quote` needs it.
        self._matching_rounds: set[int] = set()
        # Once the list of look-alikes is full, a new one must have a greater likeness than this.
        self._least_likeness = 0

    def look_through(self, model: type[Model], progress: Progress) -> None:
        for keys in self._candidate_keys(model, progress):
            for row in rows_of(model, keys):
                for place in places_in(row, self.passage):
                    if place.look_alike:
                        self._add_look_alike(place)
                    else:
                        self._add_match(place)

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
        return {pk for pk, round in quoting if round in self._matching_rounds}

    def _add_match(self, place: PassagePlace) -> None:
        if isinstance(place.row, Round):
            self._matching_rounds.add(place.row.pk)
        why = why_it_stays(place, self.by)
        if not why:  # The place can be redacted, except perhaps in the rules in force.
            self._add_redactable(place)
            self._add_fields_kept_in_force(place)
        elif why == IN_FORCE:  # The passage is only in fields of those rules that must keep it.
            self._add_fields_kept_in_force(place)
        else:
            self._add_staying(place, place.column, why)

    def _add_redactable(self, place: PassagePlace) -> None:
        self.found.places.count += 1
        if self.most_listed is None or self.found.places.count <= self.most_listed:
            self.found.places.listed.append(line_for(place, self.passage, ""))

    def _add_fields_kept_in_force(self, place: PassagePlace) -> None:
        """List each field of the rules in force that must keep the passage.

        The rules "in force" are those that a namespace uses now. They are one column with several
        fields, and the passage can go from an example but must stay in the grammar. For any other
        column, this lists nothing.
        """
        for rules_field in fields_kept_in_force(place):
            self._add_staying(place, rules_field, IN_FORCE)

    def _add_staying(self, place: PassagePlace, field: str, why: str) -> None:
        self.found.staying.count += 1
        if self.found.staying.count <= MOST_STAYING:
            line = line_for(place, self.passage, why)
            self.found.staying.listed.append(line._replace(field=field))

    def _add_look_alike(self, place: PassagePlace) -> None:
        lines = self.found.look_alikes
        lines.count += 1
        if place.likeness > self._least_likeness:
            lines.listed.append(line_for(place, self.passage, why_it_stays(place, self.by)))
        if len(lines.listed) >= 2 * MOST_LOOK_ALIKES:  # Trim in bulk, so as to sort less often.
            self.keep_the_closest_look_alikes()

    def keep_the_closest_look_alikes(self) -> None:
        listed = self.found.look_alikes.listed
        listed.sort(key=lambda line: -line.likeness)
        del listed[MOST_LOOK_ALIKES:]
        if len(listed) == MOST_LOOK_ALIKES:
            self._least_likeness = listed[-1].likeness


def _number_repeated_labels(found: Survey) -> None:
    """Number the lines that are about the same row and field, as "1 of 2" and "2 of 2".

    That happens if one title holds both the passage and a look-alike, for example.
    """
    lists = [found.places.listed, found.staying.listed, found.look_alikes.listed]
    # A line's `holder` describes its row, such as "The account of Jo Doe".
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
