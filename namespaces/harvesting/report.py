"""Count what a harvest does, and keep notes on the records that a maintainer should look at.

The counts are stored on the HarvestRun, and each note is a HarvestNote. The run's page shows both.
"""

from collections import Counter
from typing import Any

from django.template.defaultfilters import pluralize

from namespaces.lists.shown_changes import shown_changes
from namespaces.models import HarvestNote, HarvestRun
from namespaces.names.writing.plans import PlannedWrite
from registry.database.raw_sql import insert_rows

Kind = HarvestNote.Kind  # what a note is about, such as "new", "changed" or "refused"
MOST_NOTES = 20_000  # of each kind
MOST_SAMPLES = 20  # of the names that are new, and of those that change
SAMPLED = Kind.NEW, Kind.CHANGED  # the kinds to which MOST_SAMPLES applies
MOST_UNSAVED_NOTES = 1_000  # When this many notes are in memory, the harvest saves them.
_COLUMNS = "run_id", "kind", "subject", "message", "record"


class HarvestReport:
    """Collects one run's counts and notes in memory, until `save` stores them.

    `counts` has a number for each Kind of note. The harvest adds further counts to it directly,
    such as "records", "created", "updated" and "unchanged".
    """

    def __init__(self, run: HarvestRun) -> None:
        self.run = run
        self.counts = Counter[str]()
        self._unsaved: list[tuple[str, list[str]]] = []  # each note's kind, and its three texts

    def note(
        self, kind: HarvestNote.Kind, subject: str, message: str = "", record: str = ""
    ) -> None:
        """Count one event of a kind. Keep a note of it too, unless that kind has enough notes.

        `subject` is a URN or a record's identifier. `record` is the record as readable text, or a
        new name's title. The caller has already shortened it.
        """
        if self.keeps_more(kind):
            texts = [subject[:1_000] or "A record with no identifier", message[:5_000], record]
            self._unsaved.append((kind.value, texts))
        self.counts[kind] += 1

    def keeps_more(self, kind: HarvestNote.Kind) -> bool:
        """Return whether another note of this kind would be kept, and not only counted."""
        return self.counts[kind] < (MOST_SAMPLES if kind in SAMPLED else MOST_NOTES)

    @property
    def is_full(self) -> bool:
        """Whether it is time to call `save`."""
        return len(self._unsaved) >= MOST_UNSAVED_NOTES

    def forget_unsaved(self) -> None:
        """Discard the counts and notes since the last `save`. Call this after a rollback."""
        self.run.refresh_from_db()
        self.counts = Counter[str](self.run.counts)
        self._unsaved.clear()

    def save(self, **columns: Any) -> None:
        """Store the counts, the new notes, and any other `columns` of the HarvestRun.

        Call this in the transaction that writes the names, so that the counts stay true.
        """
        if self._unsaved:
            rows = [(self.run.pk, kind, *texts) for kind, texts in self._unsaved]
            insert_rows(HarvestNote._meta.db_table, _COLUMNS, rows)
            self._unsaved.clear()
        columns["counts"] = dict(self.counts)
        for column, value in columns.items():
            setattr(self.run, column, value)
        HarvestRun.objects.filter(pk=self.run.pk).update(**columns)


def changes_in(write: PlannedWrite) -> str:
    """Describe a change to a name, in a line for each field and for each address."""
    # The old and the new value of each field, such as {"title": ["Old title", "New title"]}
    changes = {key: [write.old[key], new] for key, new in write.values.items()}
    old_urls, new_urls = changes.get("urls", ([], []))
    address_lines = []
    # If the addresses are only reordered, they are shown as one line, like any other field.
    if set(old_urls) != set(new_urls):
        del changes["urls"]
        address_lines = [f"{'Keeps' if url in old_urls else 'Adds'} {url}" for url in new_urls]
        address_lines += [f"Removes {url}" for url in old_urls if url not in new_urls]
    field_lines = [
        f"{label}: {old or 'none'} → {new or 'none'}"
        for label, old, new in shown_changes(changes, headings={})
    ]
    return "\n".join(field_lines + address_lines)


def summary(run: HarvestRun) -> str:
    """Return a run's counts in a sentence."""
    counts = Counter[str](run.counts)
    if run.outcome == run.Outcome.FAILED and not counts["records"]:
        return "No record could be read."
    # "new" and "changed" count the planned writes, and "created" and "updated" those that were
    # made. A preview makes none, and neither does a run that waits for a maintainer's approval.
    if run.is_preview or run.outcome == run.Outcome.WAITING:
        parts = [f"{counts['new']:,} would be created", f"{counts['changed']:,} would be updated"]
    else:
        parts = [f"{counts['created']:,} created", f"{counts['updated']:,} updated"]
    parts += [f"{counts['unchanged']:,} unchanged", f"{counts['refused']:,} refused"]
    if counts["dropped"]:
        parts.append(f"{counts['dropped']:,} no longer given")
    if counts["warning"]:
        parts.append(f"{counts['warning']:,} warning{pluralize(counts['warning'])}")
    return f"{counts['records']:,} record{pluralize(counts['records'])}: {', '.join(parts)}."
