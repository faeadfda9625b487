"""Find the keys of the names that may match a search.

They come from an index, and from the backlog of names that the index has yet to take in. An index
may be out of date, so the caller reads each name and checks it again.
"""

from typing import Any, Literal, NamedTuple

from django.db.models import Func, Max, Q, QuerySet

from namespaces.models import Name
from namespaces.models.key_field import KeyField, end_of
from namespaces.models.sort_keys import sort_key

from .queries import Query

LONGEST_BACKLOG = 2_000  # With more changes waiting than a search can read, an index is not ready.
SCANNED_FIRST = 20_000  # entries that are read in order, before the index is asked
# If this share of a sample matches, a scan fills a page sooner than the index lists all matches.
COMMON_SHARE = 1 / 3
SAMPLE_SIZE = 100  # names
READ_WITHOUT_INDEX = 5_000  # names


class Candidates(NamedTuple):
    keys: list[str]  # in order
    last: str | None  # the key up to which none is missing, or None if there are no more at all
    is_ready: bool = True


class KeyRange(NamedTuple):
    """The keys that begin with `prefix` and come after the key `after`.

    If `column` is "sort_key", then `prefix` and `after` are sort keys too.
    """

    prefix: str
    after: str = ""
    column: Literal["key", "sort_key"] = "key"

    def filter(self, last: str | None = None, alias: str = "") -> Q:
        """Return a filter for the range, up to and including the key `last` if that is given."""
        column = alias or self.column
        # One bound on each side: given two, SQLite may walk the index from the wider.
        if self.after >= self.prefix:
            lower = (f"{column}__gt", self.after)
        else:
            lower = (f"{column}__gte", self.prefix)
        upper = (f"{column}__lte", last) if last else (f"{column}__lt", end_of(self.prefix))
        return Q(lower, upper)

    def key_of(self, name: Any) -> str:
        return sort_key(name.key) if self.column == "sort_key" else str(name.key)


def next_candidates(query: Query, among: KeyRange, wanted: Q, count: int) -> Candidates:
    """Return the first candidates in a range. `wanted` filters by state and standing."""
    # The backlog is read first. A name that is indexed meanwhile is then found twice, not never.
    waiting = waiting_names(query.backlog)
    if waiting is None:
        return _without_index(query, among, wanted)
    keys = _from_index(query, among, wanted, count, in_order=True)
    last = keys[-1] if len(keys) >= count else None
    recent = _matching_keys(query, waiting, among, wanted, last)
    return Candidates(sorted({*keys, *recent}), last)


def any_candidates(query: Query, among: KeyRange, wanted: Q, count: int) -> tuple[list[str], bool]:
    """Return whichever candidates are found soonest, and whether the index is ready."""
    waiting = waiting_names(query.backlog)
    keys = _from_index(query, among, wanted, count, in_order=False)
    recent = _matching_keys(query, waiting or [], among, wanted, None)
    return sorted({*keys, *recent}), waiting is not None


def waiting_names(backlog: Any) -> list[int] | None:
    """Return the ids of the names in an index's backlog, or None if they are too many to read."""
    changes = backlog.objects.order_by("pk").values_list("name_id", flat=True)
    names = list(changes[: LONGEST_BACKLOG + 1])
    return names if len(names) <= LONGEST_BACKLOG else None


def _from_index(query: Query, among: KeyRange, wanted: Q, count: int, in_order: bool) -> list[str]:
    """Return the keys of up to `count` entries that match.

    The first SCANNED_FIRST entries of the range are read one by one, in order. That is quick where
    many match, and in a small branch. The rest are left to the database's index, which returns all
    its matches in no useful order, unless a sample shows that matches are common there too.
    """
    column = among.column
    entries: QuerySet[Any] = query.entries.objects.filter(wanted).values_list(column, flat=True)
    edge = entries.filter(among.filter()).order_by(column)[SCANNED_FIRST:].first()
    keys = list(entries.filter(among.filter(edge), query.by_scan).order_by(column)[:count])
    if edge is None or len(keys) == count:
        return keys
    beyond = among._replace(after=edge)
    # `key || ''` equals the key, but keeps the planner from preferring the index of keys.
    place = Func(column, template="(%(expressions)s || '')", output_field=KeyField())
    entries_beyond = entries.alias(place=place).filter(beyond.filter(alias="place"))
    if _share_of(entries_beyond.filter(query.by_scan)) >= COMMON_SHARE:
        rest = entries.filter(beyond.filter(), query.by_scan).order_by(column)
    elif in_order:
        rest = entries_beyond.filter(query.by_index).order_by("place")
    else:
        rest = entries_beyond.filter(query.by_index)
    return keys + list(rest[: count - len(keys)])


def _share_of(entries: QuerySet[Any]) -> float:
    """Estimate what share of all names have one of these entries."""
    last = Name.objects.aggregate(last=Max("pk"))["last"] or 0
    sample = [last * number // SAMPLE_SIZE for number in range(1, SAMPLE_SIZE + 1)]
    return len(set(entries.filter(name_id__in=sample))) / SAMPLE_SIZE


def _matching_keys(
    query: Query, name_ids: list[int], among: KeyRange, wanted: Q, last: str | None
) -> list[str]:
    """Return the keys of those of these names that match, and lie in the range up to `last`."""
    names = Name.objects.filter(wanted, pk__in=name_ids)
    matching = query.matching(list(names.values_list("key", *query.reads, named=True)))
    keys = map(among.key_of, matching)
    in_range = [key for key in keys if key.startswith(among.prefix) and key > among.after]
    return [key for key in in_range if key <= last] if last else in_range


def _without_index(query: Query, among: KeyRange, wanted: Q) -> Candidates:
    """Search the next READ_WITHOUT_INDEX names themselves, while the index is not ready."""
    # The edge is the last key to read. It may appear in the next page's link, so it is public.
    public = Name.objects.public().filter(among.filter()).order_by(among.column)
    edge = public.values_list(among.column, flat=True)[READ_WITHOUT_INDEX:].first()
    names = Name.objects.filter(among.filter(edge), wanted).order_by(among.column)
    rows = names.values_list("key", *query.reads, named=True)
    read = list(rows[: 2 * READ_WITHOUT_INDEX])
    keys = [among.key_of(name) for name in query.matching(read)]
    if len(read) == 2 * READ_WITHOUT_INDEX:  # So many are reserved that the edge is still ahead.
        return Candidates(keys, among.key_of(read[-1]))
    return Candidates(keys, edge, is_ready=edge is None)
