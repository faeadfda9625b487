"""Bring the entries of IANA's index, which is its list of namespaces, into the registry.

Each entry has a `listing`, with the dates and references that the index gives, and `texts`, which
are the namespace's templates. This module adds or updates the namespace from the listing, and then
publishes each text that is new. An older index never undoes a newer one.

The index can also be exported by another site like this one, and then includes that site's local
namespaces. Such a namespace is "local elsewhere". Once imported, it is `is_from_another_instance`.

What happens to an entry depends on what this site has under its NID. A namespace of ours is "local"
until IANA's entry is adopted for it.

    this site has            the entry is IANA's    the entry is local elsewhere
    nothing                  add it                 add it
    ours, and still local    record a conflict      skip it
    ours, and adopted        update                 skip it
    an imported namespace    update                 update

Within this module, an index with no date has the date `datetime.date.min`.
"""

import datetime
from collections.abc import Iterable, Iterator

from django.db import transaction
from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import ChangeAction, Namespace, Origin

from .iana_conflicts import record_conflict
from .iana_entries import (
    ImportEntry,
    ImportReportLine,
    ImportResult,
    ListedNamespace,
    listed_values,
)
from .iana_texts import import_text, versions_ahead
from .versions import record_change


def import_entries(
    entries: Iterable[ImportEntry],
    *,
    index_date: datetime.date | None,
    builtin_date: datetime.date,
    dry_run: bool = False,
) -> list[ImportReportLine]:
    """Import an index's entries in one transaction, and return what became of each.

    `index_date` is the date of the index. One that has none counts as older than any other.
    `builtin_date` is the date of the copy of IANA's list that ships with the code.
    """
    report: list[ImportReportLine] = []
    with registry_lock():
        for entry in entries:
            lines = list(_import_entry(entry, index_date or datetime.date.min, builtin_date))
            if all(line.result is ImportResult.SKIPPED for line in lines):
                lines.append(ImportReportLine(entry.listing.nid, ImportResult.UNCHANGED))
            report += lines
        if dry_run:
            transaction.set_rollback(True)
    return report


def _import_entry(
    entry: ImportEntry, index_date: datetime.date, builtin_date: datetime.date
) -> Iterator[ImportReportLine]:
    listing = entry.listing
    namespace = Namespace.objects.named(listing.nid).select_related("current").first()
    if namespace is None:
        namespace = _add(listing)
        where = "a local entry of another registry" if listing.is_local_elsewhere else "a new NID"
        yield ImportReportLine(listing.nid, ImportResult.ADDED, where)
        yield from _import_texts(namespace, entry, index_date)
    elif namespace.is_ours and listing.is_local_elsewhere:
        where = "local here" if namespace.is_local else "IANA's here"
        yield ImportReportLine(
            listing.nid, ImportResult.SKIPPED, f"{where}, and not IANA's in the index"
        )
    elif namespace.is_local:
        yield record_conflict(namespace, entry, index_date)
    else:
        # The stored listing came from the last imported index or the built-in list, whichever is
        # newer. An index from before that date is an older one.
        stored_listing_date = max(namespace.index_date or builtin_date, builtin_date)
        was_local_elsewhere = namespace.is_from_another_instance
        yield from _update(namespace, listing, is_older_index=index_date < stored_listing_date)
        if was_local_elsewhere and not namespace.is_from_another_instance:
            # IANA has now registered the other site's namespace, and numbers its versions from 1.
            # Store how far the numbers on this site are ahead of IANA's.
            ianas_version = entry.texts[-1].template.version if entry.texts else None
            namespace.versions_ahead = versions_ahead(namespace, ianas_version)
            namespace.save(update_fields=["versions_ahead"])
        yield from _import_texts(namespace, entry, index_date)


def _add(listing: ListedNamespace) -> Namespace:
    namespace = Namespace.objects.create(
        nid=listing.nid, kind=listing.kind, origin=Origin.IANA, **listed_values(listing)
    )
    record_change(namespace, ChangeAction.IMPORTED)
    return namespace


def _update(
    namespace: Namespace, listing: ListedNamespace, is_older_index: bool
) -> Iterator[ImportReportLine]:
    """Copy the listing's dates, references and link to the namespace, unless they are older."""
    values = listed_values(listing, namespace)
    changes = {key: value for key, value in values.items() if value != getattr(namespace, key)}
    if not changes:
        return
    if _is_older_listing(namespace, listing, is_older_index):
        yield ImportReportLine(
            listing.nid, ImportResult.SKIPPED, "the index is older than the entry on file"
        )
        return
    for key, value in changes.items():
        setattr(namespace, key, value)
    if namespace.adopted:
        namespace.updated = timezone.now().date()
    namespace.save(update_fields=[*changes, "updated"])
    record_change(namespace, ChangeAction.UPDATED)
    labels = {"registered": "date", "updated": "date of update", "template_url": "template link"}
    reason = "new " + ", ".join(labels.get(key, key) for key in changes)
    yield ImportReportLine(listing.nid, ImportResult.UPDATED, reason)


def _is_older_listing(namespace: Namespace, listing: ListedNamespace, is_older_index: bool) -> bool:
    # An adopted namespace's `updated` is this site's own date, and cannot be compared with IANA's.
    if namespace.adopted:
        return is_older_index
    listed_on = listing.updated or listing.registered or datetime.date.min
    stored_on = namespace.updated or namespace.registered or datetime.date.min
    if listed_on == stored_on:  # IANA does not date every edit, so the index's date settles a tie.
        return is_older_index
    return listed_on < stored_on


def _import_texts(
    namespace: Namespace, entry: ImportEntry, index_date: datetime.date
) -> Iterator[ImportReportLine]:
    """Publish the entry's new texts, and record the date of the index that they came with."""
    # The built-in list has no texts. So here, unlike for the listing, its date does not count.
    last_index_date = namespace.index_date or datetime.date.min
    for text in entry.texts:
        if line := import_text(namespace, text, is_older_index=index_date < last_index_date):
            yield line
    for gap in entry.gaps:  # Each gap says why one text could not be read.
        yield ImportReportLine(entry.listing.nid, ImportResult.SKIPPED, gap)
    if index_date > last_index_date:
        Namespace.objects.filter(pk=namespace.pk).update(index_date=index_date)
