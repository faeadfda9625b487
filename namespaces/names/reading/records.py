"""Gather what a name's page and its JSON show besides the name's own fields.

That is its history, who gave each address and whether it works, and the names that it replaces.
"""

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
    """One of a name's URLs, with who supplied it and what the link checks found there."""

    url: str
    depositor: Depositor | None  # the repository or archive that gave it. None is a maintainer.
    link: Link | None  # None if the link checks do not cover it

    @property
    def health(self) -> str:
        return self.link.health if self.link else Health.UNCHECKED.value

    @property
    def checked(self) -> datetime.datetime | None:
        return self.link.checked if self.link else None

    @property
    def vouched(self) -> datetime.datetime | None:
        # When a maintainer said that the address works, whatever the checks find.
        return self.link.vouched if self.link else None

    @property
    def archive(self) -> bool:
        return self.depositor is not None and self.depositor.is_archive


def public_history(
    subject: Name | Branch, page: object = 1, size: int = ENTRIES_A_PAGE
) -> "Page[HistoryEntry]":
    """Return a page of a name's or a branch's public history, the latest entry first."""
    entries = (
        subject.history.filter(public=True).select_related("actor", "batch", "depositor").reverse()
    )
    found = Paginator(entries, size).get_page(str(page))
    with_headings(list(found))  # This changes the page's entries in place.
    return found


def latest_public_entries(name: Name) -> list[HistoryEntry]:
    """Return the same entries as the first page of `public_history`, but faster, by plain SQL."""
    rest = f"AND public ORDER BY id DESC LIMIT {ENTRIES_A_PAGE}"
    entries = select_models(HistoryEntry, "name_id", [name.pk], rest)
    actors = _by_id(Account, {entry.actor_id for entry in entries})
    batches = _by_id(NameBatch, {entry.batch_id for entry in entries})
    depositors = _by_id(Depositor, {entry.depositor_id for entry in entries})
    for entry in entries:
        entry.actor = actors.get(entry.actor_id)
        entry.batch = batches.get(entry.batch_id)
        entry.depositor = depositors.get(entry.depositor_id)
    return with_headings(entries)


def _by_id(model: type[Model], ids: set[int | None]) -> dict[int | None, Model]:
    return {row.pk: row for row in select_models(model, "id", ids - {None})}


def with_headings(entries: list[HistoryEntry]) -> list[HistoryEntry]:
    """Rewrite the entries' `changes` for display, in place, and return the entries.

    `changes` is {field: [old, new]}. Depositors' ids become their titles, and the keys of a
    branch's extra columns become their headings:

        "depositor_id": [None, 7]               ->  "belongs_to": ["the maintainers", "Map Room"]
        "fields": [{"c7": ""}, {"c7": "Ann"}]   ->  "fields": [{"Author": ""}, {"Author": "Ann"}]
    """
    owner_ids = {pk for entry in entries for pk in entry.changes.get("depositor_id", ())}
    depositors = _by_id(Depositor, owner_ids)
    for entry in entries:
        if "depositor_id" in entry.changes:
            old_and_new = entry.changes.pop("depositor_id")
            titles = [str(depositors.get(pk, "the maintainers")) for pk in old_and_new]
            entry.changes["belongs_to"] = titles
        # "deposits" says who gave each address. It is recorded only so that a change can be undone.
        entry.changes.pop("deposits", None)
    with_columns = [entry.changes for entry in entries if "fields" in entry.changes]
    # The old and the new values have the same keys, so the old ones (index 0) are enough.
    headings = headings_for(changes["fields"][0] for changes in with_columns)
    for changes in with_columns:
        changes["fields"] = [labelled(values, headings) for values in changes["fields"]]
    return entries


class Addressbook:
    """Who gave the addresses of some names, and what link checks have found there."""

    def __init__(self, names: Sequence[Name]) -> None:
        # A deposit says which depositor gave an address, as in {"url": "https://…", "by": 7}.
        depositor_ids = {name.depositor_id for name in names}
        depositor_ids |= {deposit.get("by") for name in names for deposit in name.deposits}
        self.depositors = _by_id(Depositor, depositor_ids)
        links = select_models(Link, "name_id", [name.pk for name in names if name.urls])
        self._links = {(link.name_id, link.url): link for link in links}

    def addresses_of(self, name: Name) -> list[Address]:
        givers = {
            deposit["url"]: self.depositors.get(deposit.get("by")) for deposit in name.deposits
        }
        return [Address(url, givers.get(url), self._links.get((name.pk, url))) for url in name.urls]


def predecessors_of(name: Name) -> list[str]:
    """Return the public names that give this one as their successor."""
    # The index of successors covers only rows with `successor > ""`. The query has to repeat that
    # condition, or the database may not use the index.
    found = Name.objects.public().filter(successor__gt="", successor__in={name.urn, name.key})
    return sorted(found.values_list("urn", flat=True)[:MOST_PREDECESSORS])
