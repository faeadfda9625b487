"""Read the public history of a name or a branch, and prepare its entries for display."""

from django.core.paginator import Page, Paginator

from namespaces.models import Branch, Depositor, HistoryEntry, Name, NameBatch
from namespaces.names.quick_models import select_by_id, select_models
from registry.accounts.models import Account

from .columns import headings_for, labelled

ENTRIES_A_PAGE = 100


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
    actors = select_by_id(Account, {entry.actor_id for entry in entries})
    batches = select_by_id(NameBatch, {entry.batch_id for entry in entries})
    depositors = select_by_id(Depositor, {entry.depositor_id for entry in entries})
    for entry in entries:
        entry.actor = actors.get(entry.actor_id)
        entry.batch = batches.get(entry.batch_id)
        entry.depositor = depositors.get(entry.depositor_id)
    return with_headings(entries)


def with_headings(entries: list[HistoryEntry]) -> list[HistoryEntry]:
    """Rewrite the entries' `changes` for display, in place, and return the entries.

    `changes` is {field: [old, new]}. Depositors' ids become their titles, and the keys of a
    branch's extra columns become their headings:

        "depositor_id": [None, 7]               ->  "belongs_to": ["the maintainers", "Map Room"]
        "fields": [{"c7": ""}, {"c7": "Ann"}]   ->  "fields": [{"Author": ""}, {"Author": "Ann"}]
    """
    owner_ids = {pk for entry in entries for pk in entry.changes.get("depositor_id", ())}
    depositors = select_by_id(Depositor, owner_ids)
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
