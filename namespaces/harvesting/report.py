"""Count what a run does, and note each record that a person should look at."""

from collections import Counter
from typing import Any

from namespaces.lists.report import shown_changes
from namespaces.models import HarvestNote, HarvestRun
from namespaces.names.writing.outcomes import PlannedWrite
from registry.database.raw_sql import insert_rows

Kind = HarvestNote.Kind
MOST_NOTES = 20_000  # of each kind
MOST_SAMPLES = 20  # of the names that are new, and of those that change
MOST_UNSAVED = 1_000  # Each note is cut to size, so this bounds their memory.
SAMPLED = Kind.NEW, Kind.CHANGED
_COLUMNS = "run_id", "kind", "subject", "message", "record"


class Report:
    def __init__(self, run: HarvestRun) -> None:
        self.run, self.counts = run, Counter[str]()
        self._unsaved: list[tuple[str, list[str]]] = []

    def note(
        self, kind: HarvestNote.Kind, subject: str, message: str = "", record: str = ""
    ) -> None:
        """Count one of a kind, and keep it if it is among the first."""
        if self.is_sampling(kind):
            texts = [subject[:1_000] or "A record with no identifier", message[:5_000], record]
            self._unsaved.append((kind.value, texts))
        self.counts[kind] += 1

    def is_sampling(self, kind: HarvestNote.Kind) -> bool:
        return self.counts[kind] < (MOST_SAMPLES if kind in SAMPLED else MOST_NOTES)

    @property
    def is_full(self) -> bool:
        return len(self._unsaved) >= MOST_UNSAVED

    def forget_unsaved(self) -> None:
        """Go back to what was last stored, since the step that followed was rolled back."""
        self.run.refresh_from_db()
        self.counts = Counter[str](self.run.counts)
        self._unsaved.clear()

    def save(self, **columns: Any) -> None:
        """Store the counts and the new notes, in the transaction that they describe."""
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
    changes = {key: [write.old[key], new] for key, new in write.values.items()}
    old_urls, new_urls = changes.get("urls", ([], []))
    address_lines = []
    if set(old_urls) != set(new_urls):  # Otherwise only their order changes.
        del changes["urls"]
        address_lines = [f"{'Keeps' if url in old_urls else 'Adds'} {url}" for url in new_urls]
        address_lines += [f"Removes {url}" for url in old_urls if url not in new_urls]
    fields = shown_changes(changes, {})
    lines = [f"{label}: {old or 'none'} → {new or 'none'}" for label, old, new in fields]
    return "\n".join(lines + address_lines)


def summary(run: HarvestRun) -> str:
    """Return a run's counts in a sentence."""
    counts = Counter[str](run.counts)
    if run.outcome == run.Outcome.FAILED and not counts["records"]:
        return "No record could be read."
    is_held = run.is_preview or run.outcome == run.Outcome.WAITING
    verbs = {"new": "would be created", "changed": "would be updated"}
    words = verbs if is_held else {"created": "created", "updated": "updated"}
    words |= {key: key for key in ("unchanged", "refused")}
    words |= {"dropped": "no longer given"} if counts["dropped"] else {}
    words |= {"warning": f"warning{'s' * (counts['warning'] > 1)}"} if counts["warning"] else {}
    said = ", ".join(f"{counts[key]:,} {word}" for key, word in words.items())
    return f"{counts['records']:,} record{'s' * (counts['records'] != 1)}: {said}."
