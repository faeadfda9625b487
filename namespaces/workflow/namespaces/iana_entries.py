"""The data that goes into an import from IANA, and the report that comes out of it.

The package `namespaces.iana` reads IANA's index, which is its list of namespaces, and the documents
that the index cites. It makes an ImportEntry for each namespace, and `iana_import` stores them.

An index can also be exported by another site like this one, and then includes that site's local
namespaces. Such a namespace is "local elsewhere", and a mark among its references says so. Once
imported, it is `is_from_another_instance`.
"""

import datetime
from dataclasses import dataclass, field
from enum import StrEnum

from namespaces.models import Kind, Namespace
from urnkit.registration import Template

# A Revision's `source` is like "RFC 8141", or "template file", or "" if it was written here.
RFC_SOURCE = "RFC "


@dataclass(frozen=True)
class ListedNamespace:
    """What an index says about one namespace."""

    nid: str
    kind: Kind
    registered: datetime.date | None = None
    updated: datetime.date | None = None
    references: list[dict[str, str]] = field(default_factory=list)
    template_url: str = ""
    is_local_elsewhere: bool = False


@dataclass(frozen=True)
class ImportedText:
    """A template and the whole document that it was read from: an RFC, or a template file."""

    template: Template
    title: str
    document: str
    rfc: int | None = None

    @property
    def source(self) -> str:
        return f"{RFC_SOURCE}{self.rfc}" if self.rfc else "template file"

    @property
    def is_partial(self) -> bool:
        """Whether this is an RFC that gives only the fields which it replaces."""
        return self.rfc is not None and not (self.template.syntax and self.template.assignment)


@dataclass(frozen=True)
class ImportEntry:
    """Everything that was read about one namespace."""

    listing: ListedNamespace
    texts: list[ImportedText] = field(default_factory=list)  # from oldest to newest
    gaps: list[str] = field(default_factory=list)  # why each missing text could not be read


class ImportResult(StrEnum):
    ADDED = "added"
    UPDATED = "updated"
    REVISED = "revised"
    CORRECTED = "corrected"
    CONFLICT = "conflict"
    SKIPPED = "skipped"
    UNCHANGED = "unchanged"


@dataclass(frozen=True)
class ImportReportLine:
    """One line of an import's report. An entry can have several."""

    nid: str
    result: ImportResult
    reason: str = ""


def listed_values(
    listing: ListedNamespace, namespace: Namespace | None = None
) -> dict[str, object]:
    """Return the values to store from a listing, by column. `namespace` is None for a new NID.

    Empty values are left out, so they erase nothing.
    """
    keys = ["registered", "updated", "references", "template_url"]
    if namespace and namespace.is_ours:
        keys.remove("updated")  # For a namespace of ours, this is when it changed on this site.
    values = {key: getattr(listing, key) for key in keys if getattr(listing, key)}
    if namespace and namespace.is_from_another_instance and not listing.is_local_elsewhere:
        # The namespace is IANA's now, so the mark "local elsewhere" must leave its references.
        # Replace them, even if the listing has none.
        values["references"] = listing.references
    return values
