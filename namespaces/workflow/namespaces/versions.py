"""Publish a version of a namespace, and record any change to a namespace.

A change is recorded in two places: the search index, and a numbered log. Mirrors, which keep a copy
of this registry, read that log from the API's changes/.
"""

from typing import Any

from django.db.models import Max
from django.utils import timezone

from namespaces.models import Change, ChangeAction, Ledger, Namespace, Revision, SearchEntry
from namespaces.models.search import words_of
from urnkit.registration import Template

# Standards bodies can register on a "fast track". Appendix A of RFC 8141 asks that the template's
# Registrant field then say so.
FAST_TRACK_NOTICE = "Registered on the fast track (RFC 8141, Section 6.3)"


def publish(namespace: Namespace, template: Template, **fields: Any) -> Revision:
    """Store `template` as a Revision. If its version already exists, it becomes a correction.

    `fields` are the revision's other columns. The caller holds the lock, and calls record_change.
    """
    same_version = namespace.revisions.filter(version=template.version or 1)
    last = same_version.aggregate(last=Max("correction"))["last"]
    revision = namespace.revisions.create(
        version=template.version or 1,
        correction=0 if last is None else last + 1,
        date=template.date,
        **template.texts(),
        **fields,
    )
    if namespace.current is None or revision.version >= namespace.current.version:
        namespace.current = revision
        namespace.save(update_fields=["current"])
    return revision


def republish(revision: Revision, **changes: Any) -> Revision:
    """Publish a copy of `revision` as its version's next correction, and log that for mirrors.

    `changes` are the columns that differ, as in title="Ferns". The caller holds the lock.
    """
    namespace = revision.namespace
    texts = revision.texts() | changes  # `from_texts` ignores keys that are not in a template.
    template = Template.from_texts(texts, version=revision.version, date=revision.date)
    other_columns = {
        key: changes.get(key, getattr(revision, key))
        for key in ("title", "rules", "round", "source", "source_text", "reason")
    }
    correction = publish(namespace, template, **other_columns)
    namespace.updated = timezone.now().date()
    namespace.save(update_fields=["updated"])
    record_change(namespace, ChangeAction.CORRECTED, correction.version)
    return correction


def record_change(namespace: Namespace, action: ChangeAction, version: int | None = None) -> Change:
    """Log a saved change for mirrors, and refresh the search index. The caller holds the lock."""
    index_words(namespace)
    last = Change.objects.aggregate(last=Max("sequence"))["last"] or 0
    # After a restore, mirrors may have seen numbers that the backup lacks. The restore sets
    # `skipped_sequence` above all of those, so that none is used again.
    last = max(last, Ledger.objects.get().skipped_sequence)
    if version is None and namespace.current:
        version = namespace.current.version
    return namespace.changes.create(sequence=last + 1, action=action, version=version)


def index_words(namespace: Namespace) -> None:
    """Store the words by which a search finds this namespace."""
    labels = [reference["label"] for reference in namespace.references]
    texts = namespace.current.texts().values() if namespace.current else ()
    about = namespace.nid, namespace.title, namespace.description, namespace.organisation
    words = words_of(" ".join([*about, *labels, namespace.example, *texts]))
    SearchEntry(namespace=namespace, words=" ".join(words)).save()
