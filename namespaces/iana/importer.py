"""Import IANA's registry: read its index, find each namespace's template, and store them.

A template comes from the namespace's own file if that can be used, and otherwise from the RFCs that
the index cites. The reason why a text could not be used is reported as a "gap", and the import goes
on. namespaces/workflow/namespaces/iana_import.py does the storing.

The index has a Record for each namespace, whose `listing` has its NID and kind. Each Record becomes
an ImportEntry, which has that listing, the templates that were found (`texts`) and the `gaps`.
"""

import datetime
import re
from collections.abc import Callable, Iterable

from namespaces.models import Kind
from namespaces.workflow.namespaces.iana_entries import (
    ImportedText,
    ImportEntry,
    ImportReportLine,
    ImportResult,
)
from namespaces.workflow.namespaces.iana_import import import_entries
from urnkit.registration import Reading, UnreadableDocument, read_document

from .builtin_nids import builtin_namespaces
from .files import IanaFiles, Unavailable, template_path
from .index_xml import Record, read_index


def import_from(
    source: IanaFiles,
    *,
    dry_run: bool = False,
    progress: Callable[[list[Record]], Iterable[Record]] = iter,
) -> list[ImportReportLine]:
    """Import every record of the index. `progress` can wrap the records to show how far it is."""
    index = read_index(source.index())
    finder = _TemplateFinder(source, {record.listing.nid for record in index.records})
    # Everything is read first, so that the registry is locked only while it is written.
    entries = [finder.entry(record) for record in progress(index.records)]
    report = import_entries(
        entries, index_date=index.updated, builtin_date=_builtin_date(), dry_run=dry_run
    )
    # `index.rejected` has the records that could not be read, each with the reason.
    return report + [
        ImportReportLine(name, ImportResult.SKIPPED, why) for name, why in index.rejected
    ]


def _builtin_date() -> datetime.date:
    """Return the latest date in the built-in list of NIDs, so an older index can be recognised."""
    days = []
    for namespace in builtin_namespaces():
        days += [namespace.registered, namespace.updated]
    return max(day for day in days if day)


class _TemplateFinder:
    """Finds the templates for each record of an index. `nids` has all the NIDs in that index."""

    def __init__(self, source: IanaFiles, nids: set[str]) -> None:
        self.source = source
        self.nids = nids
        # A Reading is one template that was found in a document. One RFC may register several
        # namespaces, so each RFC's Readings are cached here, by the RFC's number.
        self.readings_by_rfc: dict[int, list[Reading]] = {}

    def entry(self, record: Record) -> ImportEntry:
        entry = ImportEntry(record.listing)
        nid = record.listing.nid
        kind = record.listing.kind
        # IANA keeps a file for every informal namespace, even where its index does not link it.
        if record.template_path or kind == Kind.INFORMAL:
            try:
                data = self.source.template(record.template_path or template_path(kind, nid))
                label = "its template file"
                readings = _read_templates(data, label)
                entry.texts.append(self._pick_template(readings, nid, label))
                return entry  # With a template file, the RFCs are not needed.
            except Unavailable as gap:
                if record.template_path:  # If the path was only a guess, its absence is no gap.
                    entry.gaps.append(str(gap))
        for number in record.rfcs:
            try:
                readings = self._templates_in_rfc(number)
                entry.texts.append(self._pick_template(readings, nid, f"RFC {number}", number))
            except Unavailable as gap:
                entry.gaps.append(str(gap))
        if not (entry.texts or entry.gaps):
            entry.gaps.append("the index names neither a template file nor an RFC")
        # Remove duplicates, since several RFCs may fail for the same reason.
        entry.gaps[:] = dict.fromkeys(entry.gaps)
        return entry

    def _templates_in_rfc(self, number: int) -> list[Reading]:
        if number not in self.readings_by_rfc:
            self.readings_by_rfc[number] = _read_templates(self.source.rfc(number), f"RFC {number}")
        return self.readings_by_rfc[number]

    def _pick_template(
        self, readings: list[Reading], nid: str, label: str, rfc: int | None = None
    ) -> ImportedText:
        """Pick this NID's template from those in one document, which messages call `label`."""
        reading = next((each for each in readings if each.template.nid == nid), None)
        if reading is None and len(readings) == 1 and self._may_be_for(readings[0], nid):
            reading = readings[0]
        if reading is None:
            others = ", ".join(f"“{each.template.nid or 'no NID'}”" for each in readings[:5])
            raise Unavailable(f"{label} has no template for this NID, only for {others}")
        return ImportedText(reading.template, reading.title, reading.document, rfc)

    def _may_be_for(self, reading: Reading, nid: str) -> bool:
        """Return whether to use a document's only template, although it does not state this NID."""
        stated_nid = reading.template.nid
        if not stated_nid:
            return True
        if stated_nid in self.nids:  # It is another namespace's template.
            return False
        # The stated NID may be a slip. Use the template if the document has URNs with our `nid`.
        return re.search(rf"\burn:{nid}\b", reading.document, re.I) is not None


def _read_templates(data: bytes, label: str) -> list[Reading]:
    try:
        return read_document(data)
    except UnreadableDocument as error:
        cause = str(error).partition(". ")[0]  # Only the first sentence is kept.
        raise Unavailable(f"{label} cannot be used: {cause[0].lower()}{cause[1:]}") from error
