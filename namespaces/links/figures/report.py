"""Gather a branch's figures, for its maintainers' yearly report."""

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
from namespaces.names.reading.lookup import public_records
from namespaces.names.snapshot import BranchFinder
from registry.database.paging import each_row

MOST_UNKNOWN = 50


class Figure(NamedTuple):
    key: str
    title: str
    heading: str  # what each row is
    rows: list[tuple[str, int]]

    @property
    def total(self) -> int:
        return sum(count for _, count in self.rows)


class _ArrayLength(Func):
    function, output_field = "json_array_length", IntegerField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, function="jsonb_array_length")


def figures_of(branch: Branch, year: str = "") -> list[Figure]:
    """Return them for the branch with those within it, less what only their maintainers may see.

    With a year, only that year's names and requests are counted. The names by year, the health of
    addresses and the unknown names are the same whatever the year.
    """
    within = branch.with_descendants()
    years, states, creators = Counter[str](), Counter[str](), Counter[Any]()
    addresses = 0
    for assigned_in, state, depositor, count, urls in _groups_of_names(branch):
        years[assigned_in or "Unknown"] += count
        if state == "assigned":
            addresses += urls
        if not year or assigned_in == year:
            states[state.capitalize()] += count
            creators[depositor] += count
    if not year:  # A reserved name has no year yet.
        states["Reserved"] = _count_reserved(branch)
    titles = Depositor.objects.in_bulk([key for key in creators if key])
    links = Link.objects.current().filter(branch__in=within).exclude(health=Health.UNCHECKED)
    health = Counter(dict(links.values_list("health").annotate(n=Count("*")).order_by()))
    health[Health.UNCHECKED] = max(0, addresses - health.total())
    months = defaultdict[str, list[tuple[str, int]]](list)
    tallies = MonthlyTally.objects.filter(branch__in=within).values_list("month").order_by("month")
    if year:
        tallies = tallies.filter(month__year=int(year))
    for month, *counts in tallies.annotate(Sum("resolved"), Sum("withdrawn"), Sum("unknown")):
        for key, count in zip(("resolved", "withdrawn", "unknown"), counts, strict=True):
            months[key].append((f"{month:%Y-%m}", int(count)))
    by_depositor = [
        (str(titles.get(key, "The maintainers")), n) for key, n in creators.most_common()
    ]
    names = f"Names of {year}" if year else "Names"
    return [
        Figure("year", "Names by year", "Year", sorted(years.items())),
        Figure("state", f"{names} by state", "State", sorted(states.items())),
        Figure("depositor", f"{names} by depositor", "Owner", by_depositor),
        Figure("resolved", "Resolutions by month", "Month", months["resolved"]),
        Figure("withdrawn", "Requests for withdrawn names by month", "Month", months["withdrawn"]),
        Figure("unknown", "Requests for unknown names by month", "Month", months["unknown"]),
        Figure(
            "health", "Health of addresses", "Health", [(e.label, health[e]) for e in WORST_FIRST]
        ),
        Figure("asked", "Unknown names that are asked for most", "Name", _most_asked(branch)),
    ]


def years_with_requests(branch: Branch) -> set[str]:
    tallies = MonthlyTally.objects.filter(branch__in=branch.with_descendants())
    return {f"{day:%Y}" for day in tallies.dates("month", "year")}


def as_csv(figures: list[Figure]) -> str:
    rows = ([each.title, label, str(count)] for each in figures for label, count in each.rows)
    return "\ufeff" + "".join(map(csv_line, [["figure", "item", "count"], *rows]))


def _groups_of_names(branch: Branch) -> Iterator[Any]:
    """Count the public names in one pass. One with no day of assignment has that of its record."""
    first = HistoryEntry.objects.filter(name=OuterRef("pk"), public=True).values("time")[:1]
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
    reserved = Name.objects.under(branch.prefix).filter(state="reserved")
    if not branch.children.exists():
        return reserved.count()
    branches = BranchFinder(branch.namespace).all()
    names = each_row(reserved.values("id", "key"), 5_000)
    return sum(branches.longest(name["key"]) == branch for name in names)


def _most_asked(branch: Branch) -> list[tuple[str, int]]:
    """Return those that have not been recorded since."""
    asked, index = (
        dict(UnknownName.objects.filter(branch=branch).values_list("urn", "count")),
        nid_index.current(),
    )
    entry = index.entries[branch.namespace.nid]
    known = public_records({urn: entry.key_of(urn.split(":", 2)[2]) for urn in asked}, index)
    return [(urn, count) for urn, count in asked.items() if urn not in known][:MOST_UNKNOWN]
