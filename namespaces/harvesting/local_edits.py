"""Keep a harvest from undoing what has been done to a name on this site.

An "item" is one name as one record of the source gives it, and `item.keyed.row.fields` is a dict
such as {"urls": ["https://example.org/1"], "title": "Ferns"}. Before changed items are written:

1. `without_redacted` takes out addresses that could bring back what a takedown has removed.
2. `rows_to_write` takes out the fields that the source has not changed, and corrected titles.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db.models import Q

from namespaces.models import Depositor, HistoryAction, HistoryEntry
from namespaces.models.event import REDACTED
from namespaces.names.reading.lookup import KnownName
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.problems import RowWarning
from namespaces.names.writing.rows import KeyedRow, Row

from .choosing import HarvestItem
from .redacted import LEFT_OUT, has_lost_an_address, redacted_among, store_marker
from .remembering import StoredDigests


class MatchedItem(NamedTuple):
    """An item, with what the database has for its name."""

    item: HarvestItem
    known: KnownName | None  # None if the name is not recorded yet
    stored: StoredDigests | None  # None if no earlier harvest of this source gave the name


def without_redacted(
    matches: list[MatchedItem], planner: WritePlanner, depositor: Depositor, *, may_write: bool
) -> list[MatchedItem]:
    """Return the matches, without anything that could bring back what a takedown has redacted.

    `may_write` says that the caller holds the lock on the names, so a name can be given a marker.
    """
    redacted = redacted_among([match.known.pk for match in matches if match.known])
    safe = []
    for match in matches:
        item, known, stored = match
        if known is None or known.pk not in redacted:
            safe.append(match)
            continue
        values = redacted[known.pk]  # the name's stored values, such as its "urls"
        # An item's outline (its record as text) and its warnings go into the run's report. They may
        # quote the redacted text, so they are emptied.
        item = item._replace(outline="", advice=[])
        moves = planner.moves_at(item.keyed, depositor)  # They turn old URLs into new ones.
        if has_lost_an_address(values, depositor, moves, stored.content_digest if stored else None):
            # A redacted address is not kept, so it cannot be recognised, and the name must take no
            # new address at all. The only evidence of the loss may be the stored digest, which this
            # run will replace. So put a marker on the name, from which later runs can tell.
            if may_write:
                store_marker(known.pk, values, depositor)
            has_new_urls = not stored or "urls" not in item.unchanged_fields(stored.content_digest)
            item = _without_new_urls(values["urls"], item, moves, warns=has_new_urls)
        safe.append(match._replace(item=item))
    return safe


def _without_new_urls(
    present: list[str], item: HarvestItem, moves: MoveRules, *, warns: bool
) -> HarvestItem:
    """Return an item with only those of its addresses that are `present` in the name already.

    If that leaves none, the item gives no `urls`, and the name keeps all that it has.
    """
    fields = dict(item.keyed.row.fields)
    given = fields.pop("urls", [])
    urls = [url for url in given if url in present or moves.target_of(url, present) in present]
    if urls:
        fields["urls"] = urls
    advice = [RowWarning("url-redacted", LEFT_OUT)] if warns and urls != given else []
    keyed = item.keyed._replace(row=item.keyed.row._replace(fields=fields))
    return item._replace(keyed=keyed, advice=advice)


def rows_to_write(matches: Sequence[MatchedItem]) -> Iterator[KeyedRow]:
    """Yield a row for each item, numbered by its index, with only the fields that have changed.

    A title that someone has corrected here is never replaced.
    """
    titled = [known.pk for item, known, _ in matches if known and "title" in item.keyed.row.fields]
    corrected = _with_corrected_titles(titled) if titled else set()
    for index, (item, known, stored) in enumerate(matches):
        row, key, fault = item.keyed
        if known is None:
            fields = row.fields | {"assigned": ""}  # The date of assignment is not known.
        else:
            left_out = item.unchanged_fields(stored.content_digest) if stored else set()
            if known.pk in corrected:
                left_out.add("title")
            fields = {field: value for field, value in row.fields.items() if field not in left_out}
        yield KeyedRow(Row(index, row.nid, row.urn, fields), key, fault)


def _with_corrected_titles(name_ids: list[int]) -> set[int]:
    """Return those of the names whose title a maintainer has edited, or a takedown redacted."""
    redacted = Q(action=HistoryAction.REDACTED, name__title__contains=REDACTED)
    # These are the changes that came neither from a depositor nor from undoing a batch.
    made_here = HistoryEntry.objects.filter(name__in=name_ids, depositor=None, batch__undoes=None)
    edited = Q(changes__has_key="title")  # An entry's `changes` has a key for each changed field.
    return set(made_here.filter(edited | redacted).values_list("name", flat=True))
