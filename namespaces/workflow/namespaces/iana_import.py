"""Bring IANA's entries into the registry. Nothing else changes their text.

The package `namespaces.iana` reads IANA's index and documents, and calls `import_entries`. For each
entry, this module adds or updates the namespace, and publishes each text that is new. An older
index never undoes a newer one. If IANA lists an NID that is also registered here, the local entry
stays, and the conflict is recorded.

The index is IANA's list of namespaces. It can also be exported by another site like this one, and
then includes that site's local namespaces. Such a namespace is "local elsewhere", and a mark among
its references says so. Once imported, it is `is_from_another_instance`.

What happens to an entry depends on what this site has under its NID:

    this site has         the index lists it as   result
    nothing               either                  it is added
    a namespace of ours   local elsewhere         it is skipped
    a local namespace     IANA's                  a conflict is recorded
    anything else         either                  it is updated

Within this module, an index with no date has the date `datetime.date.min`.
"""

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from django.db import transaction
from django.utils import timezone

from namespaces.locks import registry_lock
from namespaces.models import Action, ChangeAction, IanaEntry, Kind, Namespace, Origin, Revision
from namespaces.workflow.events import record_on_namespace
from registry.accounts.models import Account, Role
from registry.outbox.compose import write_to
from urnkit.grammar import Rules
from urnkit.registration import LABELS, Template, syntax_disagreement

from .versions import publish, record_change

# A Revision's `source` is like "RFC 8141", or "template file", or "" if it was written here.
RFC_SOURCE = "RFC "
# The import's report mentions any of these fields that could not be read from a document.
_ESSENTIAL_FIELDS = ("date", "registrant", "syntax", "assignment")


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
class ImportOutcome:
    """One line of an import's report. An entry can have several."""

    nid: str
    result: ImportResult
    reason: str = ""


def import_entries(
    entries: Iterable[ImportEntry],
    *,
    index_date: datetime.date | None,
    builtin_date: datetime.date,
    dry_run: bool = False,
) -> list[ImportOutcome]:
    """Import an index's entries in one transaction, and return what became of each.

    `index_date` is the date of the index. One that has none counts as older than any other.
    `builtin_date` is the date of the copy of IANA's list that ships with the code.
    """
    outcomes: list[ImportOutcome] = []
    with registry_lock():
        for entry in entries:
            found = list(_import_entry(entry, index_date or datetime.date.min, builtin_date))
            if all(outcome.result is ImportResult.SKIPPED for outcome in found):
                found.append(ImportOutcome(entry.listing.nid, ImportResult.UNCHANGED))
            outcomes += found
        if dry_run:
            transaction.set_rollback(True)
    return outcomes


def versions_ahead(namespace: Namespace, ianas_version: int | None) -> int:
    """Return by how much the version numbers of a namespace that was local exceed IANA's.

    IANA starts at 1, however many versions there were here. If our version 3 becomes IANA's version
    1, this is 2, and IANA's version 2 will be stored as version 4.
    """
    ours = namespace.current.version if namespace.current else 1
    return max(ours - (ianas_version or 1), 0)


def is_from_rfc(revision: Revision) -> bool:
    return revision.source.startswith(RFC_SOURCE)


def _import_entry(
    entry: ImportEntry, index_date: datetime.date, builtin_date: datetime.date
) -> Iterator[ImportOutcome]:
    listing = entry.listing
    namespace = Namespace.objects.named(listing.nid).select_related("current").first()
    if namespace is None:
        namespace = _add(listing)
        where = "a local entry of another registry" if listing.is_local_elsewhere else "a new NID"
        yield ImportOutcome(listing.nid, ImportResult.ADDED, where)
    elif namespace.is_ours and listing.is_local_elsewhere:
        where = "local here" if namespace.is_local else "IANA's here"
        yield ImportOutcome(
            listing.nid, ImportResult.SKIPPED, f"{where}, and not IANA's in the index"
        )
        return
    elif namespace.is_local:
        yield _record_conflict(namespace, entry, index_date)
        return
    else:
        # The stored entry is as new as the last index that listed it, or as the built-in list.
        known_on = max(namespace.index_date or builtin_date, builtin_date)
        was_local_elsewhere = namespace.is_from_another_instance
        yield from _update(namespace, listing, is_older_index=index_date < known_on)
        if was_local_elsewhere and not namespace.is_from_another_instance:
            # IANA has now registered the other site's namespace, and numbers its versions afresh.
            ianas_version = entry.texts[-1].template.version if entry.texts else None
            namespace.versions_ahead = versions_ahead(namespace, ianas_version)
            namespace.save(update_fields=["versions_ahead"])

    # Now import the texts. None ship with the code, so only an earlier import can be newer.
    is_older_index = index_date < (namespace.index_date or datetime.date.min)
    for text in entry.texts:
        if outcome := import_text(namespace, text, is_older_index):
            yield outcome
    yield from (ImportOutcome(listing.nid, ImportResult.SKIPPED, gap) for gap in entry.gaps)
    if index_date > (namespace.index_date or datetime.date.min):
        Namespace.objects.filter(pk=namespace.pk).update(index_date=index_date)


def _facts(listing: ListedNamespace, namespace: Namespace | None = None) -> dict[str, object]:
    """Return the listing's values by column. Empty ones are left out, so they erase nothing."""
    keys = ["registered", "updated", "references", "template_url"]
    if namespace and namespace.is_ours:
        keys.remove("updated")  # For a namespace of ours, this is when it changed on this site.
    facts = {key: getattr(listing, key) for key in keys if getattr(listing, key)}
    if namespace and namespace.is_from_another_instance and not listing.is_local_elsewhere:
        # The namespace is IANA's now, so the mark "local elsewhere" must leave its references.
        # Replace them, even if the listing has none.
        facts["references"] = listing.references
    return facts


def _add(listing: ListedNamespace) -> Namespace:
    namespace = Namespace.objects.create(
        nid=listing.nid, kind=listing.kind, origin=Origin.IANA, **_facts(listing)
    )
    record_change(namespace, ChangeAction.IMPORTED)
    return namespace


def _record_conflict(
    namespace: Namespace, entry: ImportEntry, index_date: datetime.date
) -> ImportOutcome:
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
    return ImportOutcome(listing.nid, ImportResult.CONFLICT, reason)


def _keep_for_adoption(namespace: Namespace, entry: ImportEntry, index_date: datetime.date) -> None:
    """Store IANA's entry, so that a registrar can compare it with the local one and adopt it.

    The first time, mail the registrars and the namespace's maintainers.
    """
    kept, is_new = IanaEntry.objects.get_or_create(namespace=namespace)
    if index_date < (kept.index_date or datetime.date.min):
        return
    kept.index_date = None if index_date == datetime.date.min else index_date
    vars(kept).update(_facts(entry.listing, namespace))
    if complete_texts := [text for text in entry.texts if not _is_partial(text)]:
        text = complete_texts[-1]
        vars(kept).update(text.template.texts())
        kept.version = text.template.version
        kept.date = text.template.date
        kept.title = text.title
        kept.rfc = text.rfc
        kept.document = text.document
    kept.save()
    if is_new:
        readers = {*Account.objects.with_role(Role.REGISTRAR), *namespace.maintainers.all()}
        subject = f"IANA has registered {namespace}"
        write_to(readers, subject, "mail/conflict.txt", {"namespace": namespace})


def _update(
    namespace: Namespace, listing: ListedNamespace, is_older_index: bool
) -> Iterator[ImportOutcome]:
    """Copy the listing's dates, references and link to the namespace, unless they are older."""
    facts = _facts(listing, namespace)
    changes = {key: value for key, value in facts.items() if value != getattr(namespace, key)}
    if not changes:
        return
    if _is_older_listing(namespace, listing, is_older_index):
        yield ImportOutcome(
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
    yield ImportOutcome(listing.nid, ImportResult.UPDATED, reason)


def _is_older_listing(namespace: Namespace, listing: ListedNamespace, is_older_index: bool) -> bool:
    # An adopted namespace's `updated` is this site's own date, and cannot be compared with IANA's.
    if namespace.adopted:
        return is_older_index
    listed_on = listing.updated or listing.registered or datetime.date.min
    stored_on = namespace.updated or namespace.registered or datetime.date.min
    if listed_on == stored_on:  # IANA does not date every edit, so the index's date settles a tie.
        return is_older_index
    return listed_on < stored_on


def import_text(
    namespace: Namespace, text: ImportedText, is_older_index: bool
) -> ImportOutcome | None:
    """Publish one of IANA's texts, unless it is known or outdated. The caller holds the lock."""
    current = namespace.current
    # A text that states no version counts as the current version.
    version = current.version if current else 1
    if text.template.version:
        version = text.template.version + (namespace.versions_ahead or 0)
    template = replace(text.template, nid=namespace.nid, version=version)
    if _was_seen(namespace, text, template):
        return None
    if reason := _why_not_publish(current, text, version, is_older_index):
        return ImportOutcome(namespace.nid, ImportResult.SKIPPED, reason)
    return _publish_text(namespace, text, template, version)


def _publish_text(
    namespace: Namespace, text: ImportedText, template: Template, version: int
) -> ImportOutcome:
    """Publish `template`, which is the text's template with this site's NID and version number."""
    current = namespace.current
    title = text.title  # An empty title leaves the namespace's own in place.
    detail = f"version {version} from {text.source}"
    if current and _is_partial(text):  # Take the fields that it lacks from the current version.
        given = {field: value for field, value in template.texts().items() if value}
        template = Template.from_texts(
            current.texts() | given, nid=template.nid, version=version, date=template.date
        )
        title = ""
        detail += f", laid over version {current.version}"
    if absent := [LABELS[key] for key in _ESSENTIAL_FIELDS if not getattr(template, key)]:
        detail += f", with no readable {' or '.join(absent)}"
    inherited: dict[str, Any] = {}
    if current and namespace.adopted:  # It keeps the title and the rules that it was given here.
        title = ""
        namespace.updated = timezone.now().date()
        inherited = {"rules": current.rules}
        if version == current.version:
            inherited["round"] = current.round
    # Only a built-in namespace has a description. Its title is better than a document's.
    if title and not namespace.description:
        namespace.title = title
    namespace.save(update_fields=["title", "updated"])
    revision = publish(
        namespace,
        template,
        title=title or namespace.title,
        source=text.source,
        source_text=text.document,
        **inherited,
    )
    if current is None:
        result = ImportResult.ADDED
        action = ChangeAction.UPDATED
    elif revision.correction > 0:  # This version already had a text.
        result = ImportResult.CORRECTED
        action = ChangeAction.CORRECTED
    else:
        result = ImportResult.REVISED
        action = ChangeAction.REVISED
    record_change(namespace, action, version)
    if namespace.adopted:
        if disagreement := disagreement_with_rules(template, Rules.from_dict(revision.rules)):
            detail += f". {disagreement}"
        record_on_namespace(namespace, Action.IMPORT, None, detail[0].upper() + detail[1:])
    return ImportOutcome(namespace.nid, result, detail)


def disagreement_with_rules(template: Template, rules: Rules) -> str:
    """Return in words how IANA's Syntax departs from the rules that are kept here, or ""."""
    found = syntax_disagreement(template, rules)
    if found is None or not found.finding.is_error:
        return ""
    return (
        f"IANA’s Syntax and the rules here differ on “{found.finding.example}”. The rules stay in "
        "force until a registrar changes them."
    )


def _is_partial(text: ImportedText) -> bool:
    """Return whether the text is an RFC that gives only the fields which it replaces."""
    return text.rfc is not None and not (text.template.syntax and text.template.assignment)


def _was_seen(namespace: Namespace, text: ImportedText, template: Template) -> bool:
    """Return whether this document, or the template in it, has been imported before."""
    # A later release may parse the same document differently. Comparing the documents too keeps
    # that from being published as a correction.
    return any(
        revision.source_text == text.document or revision.template == template
        for revision in namespace.revisions.filter(source=text.source)
    )


def _why_not_publish(
    current: Revision | None, text: ImportedText, version: int, is_older_index: bool
) -> str:
    """Return why the text must not replace the current one, or "" if it may.

    An RFC never replaces a template file. Otherwise the higher version wins. Within one version, a
    template file replaces an RFC, and neither an older RFC nor an older index replaces anything.
    """
    if current is None:
        if text.rfc and not text.template.syntax:
            return f"{text.source} replaces only some fields, and the version before is not on file"
        return ""
    was_written_here = not current.source
    is_from_template_file = not was_written_here and not is_from_rfc(current)
    if text.rfc and is_from_template_file:
        return f"the template file on file outranks {text.source}"
    if version < current.version:
        theirs, ours = map(current.namespace.version_at_iana, (version, current.version))
        return f"{text.source} has version {theirs}, older than version {ours} on file"
    if was_written_here:  # After an adoption, any complete text of IANA's replaces ours.
        return f"{text.source} replaces only some of IANA's fields" if _is_partial(text) else ""
    is_file_replacing_rfc = is_from_rfc(current) and not text.rfc
    if version > current.version or is_file_replacing_rfc:
        return ""
    if text.rfc and text.rfc < int(current.source.removeprefix(RFC_SOURCE)):
        return f"{text.source} is older than {current.source} on file"
    if is_older_index:
        return "the text differs, but comes with an older index than the text on file"
    return ""
