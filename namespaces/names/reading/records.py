"""What a name's page and its JSON tell besides its fields: its history, givers and predecessors."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from django.core.paginator import Page, Paginator

from namespaces.models import Branch, Depositor, Health, HistoryEntry, Link, Name, NameBatch
from namespaces.names.quick_models import Model, select_models
from registry.accounts.models import Account

from .columns import headings_for, labelled

ENTRIES_A_PAGE = 100
MOST_PREDECESSORS = 50


class Address(NamedTuple):
    url: str
    depositor: Depositor | None  # None for the maintainers
    link: Link | None

    @property
    def health(self) -> str:
        return self.link.health if self.link else Health.UNCHECKED.value

    @property
    def checked(self) -> datetime.datetime | None:
        return self.link.checked if self.link else None

    @property
    def vouched(self) -> datetime.datetime | None:
        return self.link.vouched if self.link else None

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


def latest_public_entries(name: Name) -> list[HistoryEntry]:
    """Return what the first page of `public_history` holds, for a fraction of its cost."""
    rest = f"AND public ORDER BY id DESC LIMIT {ENTRIES_A_PAGE}"
    entries = select_models(HistoryEntry, "name_id", [name.pk], rest)
    actors = _by_number(Account, {each.actor_id for each in entries})
    batches = _by_number(NameBatch, {each.batch_id for each in entries})
    depositors = _by_number(Depositor, {each.depositor_id for each in entries})
    for each in entries:
        each.actor = actors.get(each.actor_id)
        each.batch = batches.get(each.batch_id)
        each.depositor = depositors.get(each.depositor_id)
    return with_headings(entries)


def _by_number(model: type[Model], numbers: set[int | None]) -> dict[int | None, Model]:
    return {each.pk: each for each in select_models(model, "id", numbers - {None})}


def with_headings(entries: list[HistoryEntry]) -> list[HistoryEntry]:
    """Put the heading of each column, and the title of each depositor, in place of its key."""
    owners = {number for each in entries for number in each.changes.get("depositor_id", ())}
    depositors = _by_number(Depositor, owners)
    for each in entries:
        if "depositor_id" in each.changes:
            both = each.changes.pop("depositor_id")
            each.changes["belongs_to"] = [str(depositors.get(n, "the maintainers")) for n in both]
        each.changes.pop("deposits", None)  # They are kept only for undoing.
    changing = [each.changes for each in entries if "fields" in each.changes]
    headings = headings_for(each["fields"][0] for each in changing)
    for changes in changing:
        changes["fields"] = [labelled(values, headings) for values in changes["fields"]]
    return entries


class Addressbook:
    """Who gave the addresses of some names, and what link checks have found there."""

    def __init__(self, names: Sequence[Name]) -> None:
        keys = {k for n in names for k in (n.depositor_id, *(e.get("by") for e in n.deposits))}
        self.depositors = _by_number(Depositor, keys)
        links = select_models(Link, "name_id", [each.pk for each in names if each.urls])
        self._links = {(each.name_id, each.url): each for each in links}

    def addresses_of(self, name: Name) -> list[Address]:
        givers = {each["url"]: self.depositors.get(each.get("by")) for each in name.deposits}
        return [Address(url, givers.get(url), self._links.get((name.pk, url))) for url in name.urls]


def predecessors_of(name: Name) -> list[str]:
    """Return the public names that give this one as their successor."""
    # The first test lets the database use its index of successors.
    found = Name.objects.public().filter(successor__gt="", successor__in={name.urn, name.key})
    return sorted(found.values_list("urn", flat=True)[:MOST_PREDECESSORS])
