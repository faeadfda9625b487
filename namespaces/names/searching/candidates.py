"""Find the keys of the names that may match a search.

These candidates come from a search index, and from its backlog: the names that were written but are
not indexed yet. The index may be out of date, so the caller reads each name and checks it again.

After a large import, the backlog is too long to search. The index then counts as "not ready", and a
search reads a limited number of names directly.

A search index is an ordinary table, whose rows are called entries. A Query has two filters that
match the same entries: `by_scan` makes the database read them in the order of their keys, and
`by_index` lets it use a database index of that table.
"""

from typing import Any, Literal, NamedTuple

from django.db.models import Func, Max, Q, QuerySet

from namespaces.models import Name
from namespaces.models.key_field import KeyField, end_of
from namespaces.models.sort_keys import sort_key

from .queries import Query

LONGEST_BACKLOG = 2_000  # With more changes waiting, an index is not ready.
SCANNED_FIRST = 20_000  # entries that `_from_index` reads one by one
# If at least this share of all names match, reading the entries in order fills a page quickly.
COMMON_SHARE = 1 / 3
SAMPLE_SIZE = 100  # names
READ_WITHOUT_INDEX = 5_000  # public names that one call reads while the index is not ready


class Candidates(NamedTuple):
    keys: list[str]  # in order
    last: str | None  # The search goes on after this key. None means that it has reached the end.
    is_ready: bool = True


class KeyRange(NamedTuple):
    """The keys that begin with `prefix` and come after the key `after`.

    A name also has a `sort_key`, which orders numbers by their value. If `column` is "sort_key",
    then `prefix`, `after` and the candidates that a search returns are all sort keys.
    """

    prefix: str
    after: str = ""
    column: Literal["key", "sort_key"] = "key"

    def filter(self, last: str | None = None, alias: str = "") -> Q:
        """Return a filter for the range, up to and including the key `last` if that is given.

        With an `alias`, the filter tests that annotation instead of `column`.
        """
        column = alias or self.column
        # Give only the tighter bound on each side. With both, SQLite may start from the wider one.
        if self.after >= self.prefix:
            lower = (f"{column}__gt", self.after)
        else:
            lower = (f"{column}__gte", self.prefix)
        upper = (f"{column}__lte", last) if last else (f"{column}__lt", end_of(self.prefix))
        return Q(lower, upper)

    def cursor_of(self, name: Any) -> str:
        """Return a name's key or its sort key, whichever this range is ordered by."""
        return sort_key(name.key) if self.column == "sort_key" else str(name.key)


def next_candidates(query: Query, among: KeyRange, wanted: Q, count: int) -> Candidates:
    """Return the first candidates in a range, in order. `wanted` filters by state and the like."""
    # Read the backlog before the index. In the other order, a name that is indexed between the two
    # reads would be missed by both.
    waiting = waiting_names(query.backlog)
    if waiting is None:  # The backlog is too long, so the index is not ready.
        return _without_index(query, among, wanted)
    keys = _from_index(query, among, wanted, count, in_order=True)
    # If the index has more matches to give, take the backlog's names only up to the same key.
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
    """Return the ids of the names in a backlog, or None if it has more than LONGEST_BACKLOG.

    `backlog` is the model WordsChange or AddressChange.
    """
    changes = backlog.objects.order_by("pk").values_list("name_id", flat=True)
    names = list(changes[: LONGEST_BACKLOG + 1])
    return names if len(names) <= LONGEST_BACKLOG else None


def _from_index(query: Query, among: KeyRange, wanted: Q, count: int, in_order: bool) -> list[str]:
    """Return the keys of up to `count` entries that match.

    There are two ways to find them. A scan reads the entries in the order of their keys, and stops
    once it has enough. That is quick if many match, or if the branch is small. A database index
    finds rare matches quickly, but it must find them all before they can be sorted.

    So the first SCANNED_FIRST entries are always scanned. The rest are scanned too if a sample
    shows that matches are common, and are otherwise found through the database index.
    """
    column = among.column
    entries: QuerySet[Any] = query.entries.objects.filter(wanted).values_list(column, flat=True)
    # This is None if the first scan covers the whole range.
    end_of_scan = entries.filter(among.filter()).order_by(column)[SCANNED_FIRST:].first()
    keys = list(entries.filter(among.filter(end_of_scan), query.by_scan).order_by(column)[:count])
    if end_of_scan is None or len(keys) == count:
        return keys
    beyond = among._replace(after=end_of_scan)
    # A filter on the key would tempt the database to scan again. The key with '' appended has the
    # same value but no index, so a filter on that leaves it to use the index of words or addresses.
    unindexed_key = Func(column, template="(%(expressions)s || '')", output_field=KeyField())
    with_alias = entries.alias(unindexed_key=unindexed_key)
    entries_beyond = with_alias.filter(beyond.filter(alias="unindexed_key"))
    matches_are_common = _share_of(entries_beyond.filter(query.by_scan)) >= COMMON_SHARE
    if matches_are_common:
        rest = entries.filter(beyond.filter(), query.by_scan).order_by(column)
    elif in_order:
        rest = entries_beyond.filter(query.by_index).order_by("unindexed_key")
    else:
        rest = entries_beyond.filter(query.by_index)
    return keys + list(rest[: count - len(keys)])


def _share_of(entries: QuerySet[Any]) -> float:
    """Estimate what share of all names have one of these entries, from evenly spaced ids."""
    highest_id = Name.objects.aggregate(highest=Max("pk"))["highest"] or 0
    sample = [highest_id * number // SAMPLE_SIZE for number in range(1, SAMPLE_SIZE + 1)]
    return len(set(entries.filter(name_id__in=sample))) / SAMPLE_SIZE


def _matching_keys(
    query: Query, name_ids: list[int], among: KeyRange, wanted: Q, last: str | None
) -> list[str]:
    """Return the keys of those of these names that match, and lie in the range up to `last`."""
    names = Name.objects.filter(wanted, pk__in=name_ids)
    matching = query.matching(list(names.values_list("key", *query.reads, named=True)))
    keys = map(among.cursor_of, matching)
    in_range = [key for key in keys if key.startswith(among.prefix) and key > among.after]
    return [key for key in in_range if key <= last] if last else in_range


def _without_index(query: Query, among: KeyRange, wanted: Q) -> Candidates:
    """Search the next READ_WITHOUT_INDEX names directly, because the index is not ready."""
    # The key at which reading stops may appear in the link to the next page, so it must be the key
    # of a public name, and not of a reserved one.
    public = Name.objects.public().filter(among.filter()).order_by(among.column)
    stop_at = public.values_list(among.column, flat=True)[READ_WITHOUT_INDEX:].first()
    names = Name.objects.filter(among.filter(stop_at), wanted).order_by(among.column)
    rows = names.values_list("key", *query.reads, named=True)
    most_rows = 2 * READ_WITHOUT_INDEX  # This leaves room for reserved names among the public ones.
    read = list(rows[:most_rows])
    keys = [among.cursor_of(name) for name in query.matching(read)]
    if len(read) == most_rows:  # So many names are reserved that the read stopped early.
        return Candidates(keys, among.cursor_of(read[-1]))
    # With no `stop_at`, the whole range has been read, so the result is complete after all.
    return Candidates(keys, stop_at, is_ready=stop_at is None)
