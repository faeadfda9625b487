"""Work out what a harvest should write for a chunk of items, and put that in its report.

An "item" is one name as one record of the source gives it. For each name, a harvest stores two
digests: of the record's identifier, and of the content (the addresses and the title). An item whose
content digest is the same as last time is not written, so a maintainer's later corrections stay.
The other items become rows for a WritePlanner, which checks them as it does any write of names.
"""

from dataclasses import dataclass
from typing import NamedTuple

from namespaces.names.reading.lookup import KnownName, recorded
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import CREATED, UNCHANGED, UPDATED, PlannedWrite, WriteOptions
from namespaces.names.writing.rows import KeyedRow
from namespaces.rights import Actor

from .choosing import HarvestItem, NameExtractor, digest
from .local_edits import MatchedItem, rows_to_write, without_redacted
from .remembering import HarvestState, StoredDigests
from .report import HarvestReport, Kind, changes_in
from .screening import ONE_RECORD
from .source import SourceReader
from .sudden_changes import ChangeDigests

WRITE_OPTIONS = WriteOptions(update=True)


class ChunkPlan(NamedTuple):
    write_planner: WritePlanner  # It made the `writes`, and can store them.
    writes: list[PlannedWrite]
    # The items whose digests are to be stored: those that have a write, and the unchanged ones
    # whose stored digests are outdated.
    to_remember: list[MatchedItem]


@dataclass
class ChunkPlanner:
    """Plans the chunks of one run."""

    by: Actor
    source: SourceReader
    extractor: NameExtractor  # It made the items.
    state: HarvestState  # the stored digests, and what this run has seen
    report: HarvestReport
    changes: ChangeDigests  # It collects the changes, to decide later if they are too many.

    def plan(
        self, items: list[HarvestItem], *, is_counted: bool = False, is_locked: bool = False
    ) -> ChunkPlan:
        """Return the plan for some items.

        A large harvest plans its items twice. The second time, `is_counted` says that they are in
        the report already. `is_locked` says that the caller holds the lock on the names.
        """
        write_planner = WritePlanner(self.by, WRITE_OPTIONS)
        # If the namespace's rules have changed since the items were read, they need new keys.
        rows = write_planner.rekeyed([item.keyed for item in items], self.extractor.planner)
        names = recorded({keyed.row.urn: keyed.key for keyed in rows})
        to_remember = []
        changed = []
        for match in self._matches(items, rows, names):
            item, _, stored = match
            if not stored or stored.content_digest != item.content_digest:
                changed.append(match)
                continue
            if not is_counted:
                self.report.counts[UNCHANGED] += 1
            # The stored digests still need an update if the source had dropped the name and now
            # gives it again, or if a different record gives it now.
            if stored.is_dropped or stored.record_digest != digest(item.identifier):
                to_remember.append(match)

        changed = without_redacted(
            changed, write_planner, self.extractor.depositor, may_write=is_locked
        )
        # Each row's number is its index in `changed`, which leads back from a result to its item.
        writes, errors = write_planner.plan(list(rows_to_write(changed)), names)
        for error in errors:
            self._refuse(changed[error.row].item, error.message)
        for write in writes:
            match = changed[write.keyed.row.number]
            to_remember.append(match)
            if not is_counted:
                self._describe(write, match.item)
        return ChunkPlan(write_planner, writes, to_remember)

    def _matches(
        self, items: list[HarvestItem], rows: list[KeyedRow], names: dict[str, KnownName]
    ) -> list[MatchedItem]:
        """Pair each item with what the database has, and refuse one whose name is another record's.

        `rows` has each item's row with its current key, and `names` has the recorded names by URN.
        """
        stored_by_name = self.state.earlier_digests([known.pk for known in names.values()])
        matches = []
        for item, keyed in zip(items, rows, strict=True):
            known = names.get(keyed.row.urn)
            stored = stored_by_name.get(known.pk) if known else None
            if keyed is not item.keyed:  # The namespace's rules have changed during the run.
                item = item._replace(keyed=keyed)
            if stored and self._belongs_to_another_record(item, stored):
                message = f"{keyed.row.urn} was given by another record, which said something else."
                self._refuse(item, f"{message} {ONE_RECORD}")
            else:
                matches.append(MatchedItem(item, known, stored))
        self.state.note_still_given([match.known.pk for match in matches if match.known])
        return matches

    def _belongs_to_another_record(self, item: HarvestItem, stored: StoredDigests) -> bool:
        """Return whether a record that this run has not seen gave the name other values.

        Two records that give the same name would otherwise overwrite each other in turn. This check
        is only for a run that reads part of the list. A run that reads it all sees both records,
        and `screening` refuses the second.
        """
        reads_only_part = self.source.since or self.source.start  # only changes, or a resumed list
        if not reads_only_part or stored.is_dropped or stored.content_digest == item.content_digest:
            return False
        is_other_record = stored.record_digest != digest(item.identifier)
        return is_other_record and not self.state.has_seen_record(stored)

    def _describe(self, write: PlannedWrite, item: HarvestItem) -> None:
        """Put a planned write in the report, and in the digests of the run's changes."""
        note = self.report.note
        if write.outcome == UNCHANGED:
            self.report.counts[UNCHANGED] += 1
        elif write.outcome == CREATED:
            note(Kind.NEW, write.urn, " ".join(write.values["urls"]), write.values["title"])
        elif self.report.keeps_more(Kind.CHANGED):
            note(Kind.CHANGED, write.urn, changes_in(write))
        else:  # The report has enough samples, so this change is only counted.
            note(Kind.CHANGED, write.urn)
        if write.outcome == UPDATED and write.name:
            self.changes.add(write.name.pk, item.content_digest)
        for advice in (*item.advice, *write.advice):
            note(Kind.WARNING, item.identifier, advice.message, item.outline)

    def _refuse(self, item: HarvestItem, message: str) -> None:
        self.report.note(Kind.REFUSED, item.identifier, message, item.outline)
