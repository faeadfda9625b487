"""Find the keys of the names that may match a query. The caller checks each name as it is now."""

from typing import Any, Literal, NamedTuple

from django.db.models import Func, Max, Q, QuerySet

from namespaces.models import Name
from namespaces.models.key_field import KeyField, end_of
from namespaces.models.sort_keys import sort_key

from .queries import Query

LONGEST_BACKLOG = 2_000  # With more changes waiting than a search can read, an index is not ready.
SCANNED_FIRST = 20_000  # entries
# Where so large a share of a sample matches, a scan ends sooner than the index could list them.
COMMON_SHARE, SAMPLE = 1 / 3, 100
READ_WITHOUT_INDEX = 5_000  # names


class Candidates(NamedTuple):
    keys: list[str]  # in order
    last: str | None  # the key up to which none is missing, or None if there are no more at all
    is_ready: bool = True


class KeyRange(NamedTuple):
    """The keys under a prefix that come after another.

    If its column is "sort_key", then its prefix and all the keys that go with it are sort keys.
    """

    prefix: str
    after: str = ""
    column: Literal["key", "sort_key"] = "key"

    def filter(self, last: str | None = None, alias: str = "") -> Q:
        # One bound on each side: given two, SQLite may walk the index from the wider.
        lower = ("gt", self.after) if self.after >= self.prefix else ("gte", self.prefix)
        upper = ("lte", last) if last else ("lt", end_of(self.prefix))
        return Q(*[(f"{alias or self.column}__{test}", key) for test, key in (lower, upper)])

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
    """Return the names that an index has yet to catch up with, or None if they are too many."""
    changes = backlog.objects.order_by("pk").values_list("name_id", flat=True)
    names = list(changes[: LONGEST_BACKLOG + 1])
    return names if len(names) <= LONGEST_BACKLOG else None


def _from_index(query: Query, among: KeyRange, wanted: Q, count: int, in_order: bool) -> list[str]:
    """Scan the nearest entries, and ask the index about the rest.

    An index gives all its matches, in no useful order. So a scan is quicker where many match, and
    in a small branch.
    """
    column = among.column
    entries: QuerySet[Any] = query.entries.objects.filter(wanted).values_list(column, flat=True)
    edge = entries.filter(among.filter()).order_by(column)[SCANNED_FIRST:].first()
    keys = list(entries.filter(among.filter(edge), query.by_scan).order_by(column)[:count])
    if edge is None or len(keys) == count:
        return keys
    beyond = among._replace(after=edge)
    # Within an expression, the key cannot draw the planner to its own index.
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
    sample = [last * number // SAMPLE for number in range(1, SAMPLE + 1)]
    return len(set(entries.filter(name_id__in=sample))) / SAMPLE


def _matching_keys(
    query: Query, numbers: list[int], among: KeyRange, wanted: Q, last: str | None
) -> list[str]:
    """Return the keys of those of these names that match."""
    names = Name.objects.filter(wanted, pk__in=numbers)
    matching = query.matching(list(names.values_list("key", *query.reads, named=True)))
    return [
        key
        for key in map(among.key_of, matching)
        if key.startswith(among.prefix) and among.after < key <= (last or key)
    ]


def _without_index(query: Query, among: KeyRange, wanted: Q) -> Candidates:
    """Read the next names themselves. That is all of them in a small branch."""
    # The edge may become a cursor, so it is never a reserved name.
    public = Name.objects.public().filter(among.filter()).order_by(among.column)
    edge = public.values_list(among.column, flat=True)[READ_WITHOUT_INDEX:].first()
    names = Name.objects.filter(among.filter(edge), wanted).order_by(among.column)
    rows = names.values_list("key", *query.reads, named=True)
    read = list(rows[: 2 * READ_WITHOUT_INDEX])
    keys = [among.key_of(name) for name in query.matching(read)]
    if len(read) == 2 * READ_WITHOUT_INDEX:  # So many are reserved that the edge is still ahead.
        return Candidates(keys, among.key_of(read[-1]))
    return Candidates(keys, edge, is_ready=edge is None)
