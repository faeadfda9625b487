"""Gather a branch's statistics, such as its names by year, for its maintainers' yearly report."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import Count, Func, IntegerField, OuterRef, Subquery, Sum, TextField, Value
from django.db.models.functions import Cast, Coalesce, Left, NullIf

from namespaces.caching import nid_index
from namespaces.links.results import WORST_FIRST
from namespaces.lists.files.csv_export import csv_line
from namespaces.models import (
    Branch,
    Depositor,
    Health,
    HistoryEntry,
    Link,
    MonthlyTally,
    Name,
    UnknownName,
)
from namespaces.names.branch_finder import BranchFinder
from namespaces.names.reading.public_lookup import public_records
from registry.database.paging import each_row

from .counting import OUTCOMES

MOST_UNKNOWN = 50  # how many of the URNs that were asked for, but are not recorded, are listed


class Figure(NamedTuple):
    """One table of the report, with a label and a count in each row."""

    key: str
    title: str
    heading: str  # of the column of labels, such as "Year"
    rows: list[tuple[str, int]]

    @property
    def total(self) -> int:
        return sum(count for _, count in self.rows)


class _ArrayLength(Func):
    """The length of a JSON array, in SQL."""

    function = "json_array_length"
    output_field = IntegerField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, function="jsonb_array_length")


def figures_of(branch: Branch, year: str = "") -> list[Figure]:
    """Return the figures of a branch, including the branches within it.

    Reserved names and unknown names (asked for, but not recorded) are private to each branch's
    maintainers. So those of the branches within this one are left out.

    With a year, only that year's names and requests are counted. The year does not affect three
    figures: the names by year, the health of addresses, and the list of unknown names.
    """
    years = Counter[str]()
    states = Counter[str]()
    depositors = Counter[int | None]()  # names, by their depositor's id. None is the maintainers.
    address_count = 0
    for group_year, state, depositor_id, name_count, url_count in _groups_of_names(branch):
        years[group_year or "Unknown"] += name_count
        if state == "assigned":
            address_count += url_count
        if not year or group_year == year:
            states[state.capitalize()] += name_count
            depositors[depositor_id] += name_count
    if not year:  # A reserved name has no year yet.
        states["Reserved"] = _count_reserved(branch)
    months = _requests_by_month(branch, year)
    subject = f"Names of {year}" if year else "Names"
    return [
        Figure("year", "Names by year", "Year", sorted(years.items())),
        Figure("state", f"{subject} by state", "State", sorted(states.items())),
        Figure("depositor", f"{subject} by depositor", "Owner", _depositor_rows(depositors)),
        Figure("resolved", "Resolutions by month", "Month", months["resolved"]),
        Figure("withdrawn", "Requests for withdrawn names by month", "Month", months["withdrawn"]),
        Figure("unknown", "Requests for unknown names by month", "Month", months["unknown"]),
        Figure("health", "Health of addresses", "Health", _health_rows(branch, address_count)),
        Figure("asked", "Unknown names that are asked for most", "Name", _most_asked(branch)),
    ]


def years_with_requests(branch: Branch) -> set[str]:
    tallies = MonthlyTally.objects.filter(branch__in=branch.with_descendants())
    return {f"{day:%Y}" for day in tallies.dates("month", "year")}


def as_csv(figures: list[Figure]) -> str:
    rows = ([figure.title, label, str(count)] for figure in figures for label, count in figure.rows)
    # The byte order mark tells a spreadsheet program that the file is UTF-8.
    return "\ufeff" + "".join(map(csv_line, [["figure", "item", "count"], *rows]))


def _depositor_rows(counts: Counter[int | None]) -> list[tuple[str, int]]:
    depositors = Depositor.objects.in_bulk([pk for pk in counts if pk])
    return [
        (str(depositors.get(pk, "The maintainers")), count) for pk, count in counts.most_common()
    ]


def _health_rows(branch: Branch, address_count: int) -> list[tuple[str, int]]:
    """Count the branch's addresses by what link checks have found, the worst result first."""
    links = Link.objects.current().filter(branch__in=branch.with_descendants())
    checked = links.exclude(health=Health.UNCHECKED)
    counts = Counter(dict(checked.values_list("health").annotate(count=Count("*")).order_by()))
    # An address that has never been checked may have no Link row, so count those by subtraction.
    # The result can be negative while Links of removed addresses remain.
    counts[Health.UNCHECKED] = max(0, address_count - counts.total())
    return [(health.label, counts[health]) for health in WORST_FIRST]


def _requests_by_month(branch: Branch, year: str) -> dict[str, list[tuple[str, int]]]:
    """Return rows of a month and its number of requests, for each of the OUTCOMES."""
    tallies = MonthlyTally.objects.filter(branch__in=branch.with_descendants())
    if year:
        tallies = tallies.filter(month__year=int(year))
    sums = tallies.values_list("month").order_by("month").annotate(*map(Sum, OUTCOMES))
    rows = defaultdict[str, list[tuple[str, int]]](list)
    for month, *counts in sums:
        for outcome, count in zip(OUTCOMES, counts, strict=True):
            rows[outcome].append((f"{month:%Y-%m}", int(count)))
    return rows


def _groups_of_names(branch: Branch) -> Iterator[Any]:
    """Count the public names and their addresses by year, state and depositor, in one query.

    Each row is (year, state, depositor's id, number of names, number of addresses).
    """
    first = HistoryEntry.objects.filter(name=OuterRef("pk"), public=True).values("time")[:1]
    # Use the day of assignment if it is known, or else the month or year (`assigned_in`), or else
    # the time of the name's first public history entry. Each starts with the year.
    when = Coalesce(
        Cast("assigned", TextField()),
        NullIf("assigned_in", Value("")),
        Cast(Subquery(first), TextField()),
        output_field=TextField(),
    )
    names = Name.objects.under(branch.prefix).public().annotate(year=Left(when, 4))
    groups = names.values_list("year", "state", "depositor").order_by()
    return iter(groups.annotate(count=Count("*"), urls_count=Sum(_ArrayLength("urls"))))


def _count_reserved(branch: Branch) -> int:
    """Count the branch's own reserved names, without those of the branches within it."""
    reserved = Name.objects.under(branch.prefix).filter(state="reserved")
    if not branch.children.exists():
        return reserved.count()
    branches = BranchFinder(branch.namespace).all()
    names = each_row(reserved.values("id", "key"), 5_000)
    # A name belongs to the branch whose prefix is the longest that matches its key.
    return sum(branches.longest(name["key"]) == branch for name in names)


def _most_asked(branch: Branch) -> list[tuple[str, int]]:
    """Return the unknown names that were asked for most, except any that are recorded by now."""
    asked = dict(UnknownName.objects.filter(branch=branch).values_list("urn", "count"))
    index = nid_index.current()
    entry = index.entries[branch.namespace.nid]
    equivalence_keys = {}
    for urn in asked:
        _scheme, _nid, nss = urn.split(":", 2)
        equivalence_keys[urn] = entry.key_of(nss)
    known = public_records(equivalence_keys, index)
    return [(urn, count) for urn, count in asked.items() if urn not in known][:MOST_UNKNOWN]
