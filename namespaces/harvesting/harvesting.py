"""Carry out one harvest: read a repository's records, and write their names into its branch.

Each name in a record becomes an "item", and items are handled in chunks of about a thousand.
`screening` makes the items, and `planning` works out what to write for each chunk. At the end, the
names that the source gave before and no longer gives are marked as "dropped".

A source's first harvest has one pass, which writes each chunk as it comes. Once the source has
given more than a few names, a run has two passes. The first reads to the end, and keeps the changes
on disk. The second writes them. A preview is a first pass alone.

If the first pass finds that most of the source's names would change, the run is "held back", and
writes nothing. A maintainer can accept those changes, and the next run gets their digests in
`run.accepted`. It removes each change from there as it writes it, so that after an interruption the
digests still match what is left.

A run usually asks for the whole list of records. If `source.since` is set, it asks only for the
changes since that day. If `source.start` is set, it resumes an interrupted run in mid-list.
"""

import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain

from django.db import transaction
from django.utils import timezone

from namespaces.models import Depositor, HarvestRun, Name, NameBatch
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import UNCHANGED, UPDATED
from namespaces.names.writing.steps import in_steps
from namespaces.refusals import Stale
from namespaces.rights import Actor
from registry.database.raw_sql import select_among
from registry.database.waiting import give_back_connection
from registry.jobs.running import Progress

from .choosing import HarvestItem, NameExtractor
from .faults import SourceFault
from .pending import PendingItems
from .planning import WRITE_OPTIONS, ChunkPlanner
from .remembering import HarvestState
from .report import HarvestReport, Kind
from .screening import RecordScreen
from .source import Position, SourceReader
from .spool import Spool
from .sudden_changes import FEW_NAMES, ChangeDigests, remove_from_accepted

CHECK_SECONDS = 1  # How often a run saves its work, and looks whether it has been stopped.
_SELECT_IDS = f"SELECT key, id FROM {Name._meta.db_table} WHERE key {{among}}"


class HeldBack(Exception):
    """The run would change or drop most of the source's names. The argument is their total."""


class Harvest:
    """One run. Its writes form one NameBatch, which an interrupted attempt may have begun."""

    def __init__(self, run: HarvestRun, source: SourceReader, progress: Progress) -> None:
        self.run = run
        self.source = source
        self.progress = progress
        self.depositor = run.depositor
        self.by = Actor(None, source=self.depositor)
        self.extractor = NameExtractor(self.depositor, WritePlanner(self.by, WRITE_OPTIONS))
        self.batch = run.batch or NameBatch()
        self.report = HarvestReport(run)
        self.changes = ChangeDigests()  # this run's changes, to compare with `run.accepted`
        self.spooled_count = 0  # items that wait on disk for the second pass
        self.last_saved = time.monotonic()  # when the run last stored its progress
        self.last_checked = self.last_saved  # when it last looked whether it has been stopped

    def carry_out(self) -> None:
        """Read the source and write. Raises SourceFault, HeldBack, or CutShort if it is stopped."""
        with (
            in_steps(self.batch, self.by, self.progress, require=self._require_wanted) as step,
            closing(HarvestState(self.depositor)) as state,
            closing(Spool[list[HarvestItem]]()) as spool,
        ):
            self.step = step  # Calling it opens a transaction of the batch.
            self.state = state  # what the source gave before, and what it has given in this run
            self.screen = RecordScreen(self.extractor, state, self.report)
            self.planner = ChunkPlanner(
                self.by, self.source, self.extractor, state, self.report, self.changes
            )
            self._read_and_write(spool)

    def _read_and_write(self, spool: Spool[list[HarvestItem]]) -> None:
        # Only a run with one pass stores a position to resume from. So a resumed run has one
        # pass too, however many names were written before the interruption.
        is_resumed = bool(self.source.start)
        has_two_passes = not is_resumed and self.state.ever_given_count > FEW_NAMES
        fault = None
        try:
            if has_two_passes or self.run.is_preview:
                self._read_to_disk(spool)
            else:
                self._write_as_read()
        except SourceFault as error:
            fault = error  # It is raised once the records that came before it are written.
        # `source.missed` is a message if the list seems to be incomplete, and otherwise "".
        may_lack_records = fault or self.source.missed or is_resumed
        if not may_lack_records:
            self._find_dropped()
        if has_two_passes and self._must_hold_back(has_failed=bool(fault)):
            # Nothing is written. If the source has also failed, report that failure first.
            raise fault or HeldBack(self.state.given_before_count)
        if not self.run.is_preview:
            self._write_from_disk(spool)  # After a single pass, the spool is empty.
            self._mark_dropped()
        if fault:
            raise fault

    def _write_as_read(self) -> None:
        """Go through the source, and write what comes."""
        for items, position in self._chunks():
            with self._transaction(position):
                self._write_step(items)

    def _read_to_disk(self, spool: Spool[list[HarvestItem]]) -> None:
        """Go through the source, and keep on disk what is to be written."""
        for items, _ in self._chunks():
            # Unchanged items are left out. The second pass plans the others again, under the lock.
            matches = self.planner.plan(items).to_remember
            spool.add([match.item for match in matches])
            self.spooled_count += len(matches)
            self._save_report()

    def _chunks(self) -> Iterator[tuple[list[HarvestItem], Position | None]]:
        """Yield the source's items in chunks, each with a position or None.

        A chunk that ends at the end of a page has the position from which an interrupted run could
        resume. A chunk that ends within a page, because the items or the report's notes have filled
        their buffer, has None. Small, quick pages share a chunk, since opening a transaction takes
        as long as handling 100 records.
        """
        pending = PendingItems()
        try:
            for page in self.source.pages(self._heartbeat):
                self.report.counts["stripped"] = self.source.stripped
                for record in page.records():
                    for item in self.screen.items_in(record):
                        pending.add(item)
                        if pending.is_full:
                            yield pending.take(), None
                    if self.report.is_full:
                        yield pending.take(), None
                    self.progress(1)
                is_time_to_save = time.monotonic() >= self.last_saved + CHECK_SECONDS
                is_last_page = not self.source.token
                if is_time_to_save or pending.is_nearly_full or is_last_page:
                    yield pending.take(), self.source.position
        except SourceFault:
            yield pending.take(), None  # What came before the fault is still good.
            raise

    def _find_dropped(self) -> None:
        """Find and report the names that the source no longer gives, but change none yet."""
        self.progress.stage("Looking for names that it no longer gives")
        # If the list had only recent records, an absent record proves nothing. A name is then
        # dropped only if its record came, and was marked as deleted or no longer had the name.
        has_read_all = not (self.source.since or self.depositor.is_recent_only)
        for count in self.state.find_dropped(has_read_all=has_read_all):
            self.progress(count)
        for name_ids in self.state.dropped():
            # A name that has been withdrawn here is not worth reporting.
            assigned = Name.objects.filter(pk__in=name_ids, state="assigned")
            for name_id, urn in assigned.values_list("pk", "urn"):
                self.changes.add(name_id, content_digest=None)
                self.report.note(Kind.DROPPED, urn)
            self._save_report()

    def _must_hold_back(self, *, has_failed: bool) -> bool:
        """Return whether the run changes too many names to go ahead without a maintainer."""
        name_count = self.state.given_before_count
        # If only part of the list came, compare the changes with the size of that part. Otherwise
        # two partial runs could each change half of the names, and neither would be held back.
        is_incomplete_full_list = self.source.missed and not self.source.since
        if has_failed or is_incomplete_full_list:
            name_count = self.state.given_now_count
        return self.changes.are_sudden(name_count, self.run.accepted)

    def _write_from_disk(self, spool: Spool[list[HarvestItem]]) -> None:
        self.progress.stage("Writing", self.spooled_count)
        pending = PendingItems()
        for number, item in enumerate(chain.from_iterable(spool), 1):
            pending.add(item)
            if pending.is_full or number == self.spooled_count:
                items = pending.take()
                with self._transaction():
                    self._write_step(items, is_counted=True)
                self.progress(len(items))

    def _write_step(self, items: list[HarvestItem], *, is_counted: bool = False) -> None:
        """Write some items, and store their digests. The caller has opened the transaction.

        `is_counted` says that the first pass has put these items in the report already.
        """
        write_planner, writes, to_remember = self.planner.plan(
            items, is_counted=is_counted, is_locked=True
        )
        write_planner.store(writes, self.batch)
        self.report.counts.update(write.outcome for write in writes if write.outcome != UNCHANGED)
        updated = {write.name.pk for write in writes if write.name and write.outcome == UPDATED}
        # Digests are stored by the name's id. A match that is not `known` has only just got one.
        new_keys = [match.item.keyed.key for match in to_remember if not match.known]
        new_ids = dict(select_among(_SELECT_IDS, new_keys)) if new_keys else {}
        to_store = []
        for item, known, stored in to_remember:
            name_id = known.pk if known else new_ids[item.keyed.key]
            if name_id in updated:
                remove_from_accepted(self.run.accepted, name_id, item.content_digest)
            to_store.append((name_id, item, stored))
        self.state.store_digests(to_store)

    def _mark_dropped(self) -> None:
        """Mark the names that the source no longer gives, so that the maintainers see them."""
        # A maintainer can later set `is_kept`, to keep such a name as it is.
        dropped = {"is_dropped": True, "dropped_on": timezone.localdate(), "is_kept": False}
        for name_ids in self.state.dropped():
            with self._transaction():
                self.depositor.harvested.filter(name_id__in=name_ids).update(**dropped)
                # In `run.accepted`, a content digest of None stands for dropping the name.
                for name in Name.objects.filter(pk__in=name_ids, state="assigned").only("pk"):
                    remove_from_accepted(self.run.accepted, name.pk, content_digest=None)

    def _heartbeat(self) -> None:
        """While waiting for the source, renew the job's lease, and raise if the run must stop."""
        self.progress(0)
        if time.monotonic() > self.last_checked + CHECK_SECONDS:
            self._require_wanted()
        give_back_connection()

    def _save_report(self) -> None:
        with transaction.atomic():
            self._require_wanted()
            self.report.save()
        self.last_saved = time.monotonic()

    @contextmanager
    def _transaction(self, position: Position | None = None) -> Iterator[None]:
        """Open a transaction for writing names. At its end, store the counts and the position."""
        # `takes_turns` pauses between transactions, to let other writers in. A position means that
        # a page has ended, and then fetching the next page is a pause already.
        with self.step(self.extractor.nid, takes_turns=position is None):
            yield
            self.report.save(batch_id=self.batch.pk, accepted=self.run.accepted)
            if position is not None and not self.source.since:
                Depositor.objects.filter(pk=self.depositor.pk).update(position=position)
        if position is not None:
            self.last_saved = time.monotonic()

    def _require_wanted(self) -> None:
        """Raise Stale if a maintainer has stopped, changed or removed the source."""
        self.last_checked = time.monotonic()
        current = Depositor.objects.filter(pk=self.depositor.pk, runs=self.run).first()
        # `terms` are the settings that decide which names and addresses a harvest takes.
        is_unchanged = current is not None and current.terms == self.depositor.terms
        is_running = current is not None and (current.is_active or self.run.is_preview)
        if not (is_unchanged and is_running):
            raise Stale("A maintainer stopped or changed the source while it was being read.")
