"""Go through the places that a registrar has confirmed for a takedown, and redact each.

A place is a column of one row that holds the passage. A "target" names one place, as [model's
label, primary key, fingerprint]. The fingerprint is a hash of the text that the registrar was
shown. Each row is searched again under a lock, and a place is changed only if its fingerprint is
still the same. So nothing is redacted that the registrar has not seen.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.db.models import Model

from namespaces.locks import names_lock, registry_lock
from namespaces.models import Comment, HistoryEntry, Name, Namespace, Upload
from namespaces.takedown.passages.columns import COLUMNS
from namespaces.takedown.passages.finding import Passage
from namespaces.takedown.passages.marks import Marks
from registry.database.waiting import Turns
from registry.jobs.running import Progress

from .changes import Redactor
from .places import places_in
from .search import rows_of

_NAMES_AT_ONCE = 100


def redact_targets(
    targets: list[list[Any]], passage: Passage, redactor: Redactor, progress: Progress
) -> None:
    """Redact the targets in short transactions, so that other writers are not held up."""
    # The fingerprints that were confirmed, by table and then by row.
    confirmed: dict[str, dict[Any, set[str]]] = defaultdict(lambda: defaultdict(set))
    for label, pk, fingerprint in targets:
        confirmed[label][pk].add(fingerprint)
    progress.stage("Redacting", sum(map(len, confirmed.values())))
    turns = Turns()  # On SQLite, this pauses between transactions so that others can write.
    # Comments go first. A comment may quote only a piece of the passage, and that piece can be
    # found only while the quoted round still holds the whole passage.
    labels = dict.fromkeys([Comment._meta.label_lower, *COLUMNS])  # each table once, in order
    for label in labels:
        model = apps.get_model(label)
        keys = list(confirmed[label])
        is_about_names = model in (Name, HistoryEntry)
        size = _NAMES_AT_ONCE if is_about_names else 1
        for start in range(0, len(keys), size):
            chunk = keys[start : start + size]
            # `changes_index` makes every worker reload its cache of NIDs and rules. That cache has
            # no names in it, so a change to names needs no reload.
            with (
                turns,
                registry_lock(changes_index=not is_about_names),
                names_lock(*_nids_of(model, chunk)),
            ):
                progress.renew_lease()  # This raises if another process has taken the job over.
                for row in rows_of(model, chunk):
                    _redact_row(row, confirmed[label][row.pk], passage, redactor)
            progress(len(chunk))


def _redact_row(row: Any, fingerprints: set[str], passage: Passage, redactor: Redactor) -> None:
    """Redact those places in a row that have one of these fingerprints."""
    # An upload is not checked again: its file cannot have changed, and is slow to read.
    if isinstance(row, Upload):
        redactor.redact(row, {})  # This deletes the upload, so no marks are needed.
        return
    marked: dict[str, Marks] = defaultdict(Marks)
    for place in places_in(row, passage):
        if place.fingerprint in fingerprints:
            marked[place.column].update(place.marks)
    if marked:
        redactor.redact(row, marked)


def _nids_of(model: type[Model], keys: list[Any]) -> Iterable[str]:
    """Return the NIDs that these rows belong to. Adding to their history needs their locks."""
    fields = {field.name for field in model._meta.concrete_fields}
    if "namespace" in fields:
        path = "namespace"
    elif "branch" in fields:
        path = "branch__namespace"
    else:
        return []
    namespaces = set(model._base_manager.filter(pk__in=keys).values_list(path, flat=True))
    return Namespace.objects.filter(pk__in=namespaces).values_list("nid", flat=True)
