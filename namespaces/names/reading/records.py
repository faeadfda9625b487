"""What a name's page and its JSON tell besides its fields: its history, givers and predecessors."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from django.core.paginator import Page, Paginator

from namespaces.models import Branch, Depositor, HistoryEntry, Name

from .columns import headings_for, labelled

ENTRIES_A_PAGE = 100
MOST_PREDECESSORS = 50


class Address(NamedTuple):
    url: str
    depositor: Depositor | None  # None for the maintainers

    @property
    def archive(self) -> bool:
        return self.depositor is not None and self.depositor.is_archive


def public_history(
    subject: Name | Branch, page: object = 1, size: int = ENTRIES_A_PAGE
) -> "Page[HistoryEntry]":
    """Return a page of the entries since it became public, the latest first."""
    entries = (
        subject.history.filter(public=True).select_related("actor", "batch", "depositor").reverse()
    )
    found = Paginator(entries, size).get_page(str(page))
    with_headings(list(found))
    return found


def with_headings(entries: list[HistoryEntry]) -> list[HistoryEntry]:
    """Give each changed value in these entries the heading of its column, in place of the key."""
    for each in entries:
        each.changes.pop("deposits", None)  # They are kept only for undoing.
    changing = [each.changes for each in entries if "fields" in each.changes]
    headings = headings_for(each["fields"][0] for each in changing)
    for changes in changing:
        changes["fields"] = [labelled(values, headings) for values in changes["fields"]]
    return entries


def depositors_named_in(names: Iterable[Name]) -> dict[int, Depositor]:
    keys = {key for n in names for key in (n.depositor_id, *(e.get("by") for e in n.deposits))}
    return Depositor.objects.in_bulk([key for key in keys if key])


def addresses_of(name: Name, depositors: Mapping[int, Depositor]) -> list[Address]:
    """Return a name's addresses in the order of resolution, each with whoever gave it."""
    givers = {each["url"]: each.get("by", 0) for each in name.deposits}
    return [Address(url, depositors.get(givers.get(url, 0))) for url in name.urls]


def predecessors_of(name: Name) -> list[str]:
    """Return the public names that give this one as their successor."""
    # The first test lets the database use its index of successors.
    found = Name.objects.public().filter(successor__gt="", successor__in={name.urn, name.key})
    return sorted(found.values_list("urn", flat=True)[:MOST_PREDECESSORS])
