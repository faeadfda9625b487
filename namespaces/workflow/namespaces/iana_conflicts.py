"""Record that IANA lists an NID which is also registered here.

The local namespace stays as it is, and its page gets a notice. IANA's entry is stored beside it as
an IanaEntry row. If the two are the same namespace, a registrar can then adopt IANA's entry.

An `entry` is all that an import read about one namespace: its `listing` in IANA's index, and its
`texts`, which are its templates from oldest to newest. An index with no date has the `index_date`
`datetime.date.min`.
"""

import datetime

from namespaces.models import ChangeAction, IanaEntry, Kind, Namespace
from registry.accounts.models import Account, Role
from registry.outbox.compose import write_to

from .iana_entries import ImportEntry, ImportReportLine, ImportResult, listed_values
from .versions import record_change


def record_conflict(
    namespace: Namespace, entry: ImportEntry, index_date: datetime.date
) -> ImportReportLine:
    """Put the notice on the namespace, and return the line for the import's report."""
    listing = entry.listing
    when = f" on {listing.registered}" if listing.registered else ""
    links = [listing.template_url, *(reference["url"] for reference in listing.references)]
    first_link = next((link for link in links if link), "")
    see = f" See {first_link}" if first_link else ""
    conflict = (
        f"IANA registered “{listing.nid}”{when}, apart from this local registration. Elsewhere, "
        f"URNs with this NID are taken to be in IANA’s namespace.{see}"
    )
    if namespace.conflict != conflict:
        namespace.conflict = conflict
        namespace.save(update_fields=["conflict"])
        record_change(namespace, ChangeAction.UPDATED)
    reason = "registered here and at IANA; the local entry stands, and its page says so"
    # Only a formal NID can be adopted. IANA assigns informal NIDs such as urn-9 by its own count,
    # so a match with one of ours is a coincidence.
    if namespace.kind == Kind.FORMAL:
        _keep_for_adoption(namespace, entry, index_date)
        reason += ". If it is the same namespace, a registrar can adopt it in admin"
    return ImportReportLine(listing.nid, ImportResult.CONFLICT, reason)


def _keep_for_adoption(namespace: Namespace, entry: ImportEntry, index_date: datetime.date) -> None:
    """Store IANA's entry, so that a registrar can compare it with the local one and adopt it.

    The first time, mail the registrars and the namespace's maintainers.
    """
    stored, is_new = IanaEntry.objects.get_or_create(namespace=namespace)
    if index_date < (stored.index_date or datetime.date.min):
        return  # A newer index has been imported already.
    stored.index_date = None if index_date == datetime.date.min else index_date
    vars(stored).update(listed_values(entry.listing, namespace))
    # A partial text is an RFC that gives only some of the fields.
    if complete_texts := [text for text in entry.texts if not text.is_partial]:
        text = complete_texts[-1]
        vars(stored).update(text.template.texts())
        stored.version = text.template.version
        stored.date = text.template.date
        stored.title = text.title
        stored.rfc = text.rfc
        stored.document = text.document
    stored.save()
    if is_new:
        readers = {*Account.objects.with_role(Role.REGISTRAR), *namespace.maintainers.all()}
        subject = f"IANA has registered {namespace}"
        write_to(readers, subject, "mail/conflict.txt", {"namespace": namespace})
