"""The lock that orders all writes, and the steps by which anything enters the registry."""

from typing import Any

from django.db.models import Max

from namespaces.models import Change, ChangeAction, Namespace, Revision, SearchEntry
from namespaces.models.search import words_of
from namespaces.registration import Template


def publish(namespace: Namespace, template: Template, **fields: Any) -> Revision:
    """Add `template` as its version, or as that version's next correction. Hold the lock.

    `fields` are the revision's other columns. Follow it with record_change.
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


def record_change(namespace: Namespace, action: ChangeAction, version: int | None = None) -> Change:
    """Log a saved change to `namespace` for mirrors, and refresh its words. Hold the lock."""
    index_words(namespace)
    last = Change.objects.aggregate(last=Max("sequence"))["last"] or 0
    if version is None and namespace.current:
        version = namespace.current.version
    return namespace.changes.create(sequence=last + 1, action=action, version=version)


def index_words(namespace: Namespace) -> None:
    labels = [reference["label"] for reference in namespace.references]
    texts = namespace.current.texts().values() if namespace.current else ()
    words = words_of(" ".join([namespace.nid, namespace.title, *labels, *texts]))
    SearchEntry(namespace=namespace, words=" ".join(words)).save()
