"""Carry out one harvest: read a repository's records, and write their names into its branch.

Each name in a record becomes an "item". A name is "dropped" if the source gave it before and no
longer does. A run usually asks for the whole list, but there are two exceptions. If `source.since`
is set, it asks only for the changes since that day. If `source.start` is set, it resumes an
interrupted run in the middle of the list. `source.missed` is a message if records may be missing.

A source's first harvest writes its records as they come, about a thousand in a transaction. Once
the source has given more than a few names, a run has two passes. The first reads to the end, and
keeps the changes on disk. The second writes them, unless they are suspiciously many: see
`sudden_changes`. A preview is the first pass alone.

For each name, a harvest stores digests of what the source gave. The next harvest writes only what
differs from those, so corrections that maintainers have made in the meantime stay.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain
from typing import NamedTuple

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from namespaces.models import Depositor, HarvestRun, HistoryAction, HistoryEntry, Name, NameBatch
from namespaces.models.event import REDACTED
from namespaces.names.reading.lookup import KnownName, recorded
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import CREATED, UNCHANGED, UPDATED, PlannedWrite, WriteOptions
from namespaces.names.writing.problems import RowWarning
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import in_steps
from namespaces.refusals import Stale
from namespaces.rights import Actor
from registry.database.raw_sql import select_among
from registry.database.waiting import give_back_connection
from registry.jobs.running import Progress

from .choosing import HarvestItem, NameExtractor, Rejected, digest
from .faults import SourceFault
from .formats import SourceRecord
from .pending import PendingItems
from .redacted import LEFT_OUT, has_lost_an_address, keep_marker, redacted_among
from .remembering import HarvestState, StoredDigests
from .report import HarvestReport, Kind, changes_in
from .source import Position, SourceReader
from .spool import Spool
from .sudden_changes import FEW_NAMES, ChangeDigests, remove_from_accepted

WRITE_OPTIONS = WriteOptions(update=True)
CHECK_SECONDS = 1  # How often a run saves its work, and looks whether it has been stopped.
ONE_RECORD = "Have the repository give the URN in one record only."
_SELECT_IDS = f"SELECT key, id FROM {Name._meta.db_table} WHERE key {{among}}"


class _Match(NamedTuple):
    """An item, with what the database has for its name."""

    item: HarvestItem
    known: KnownName | None  # None if the name is not recorded yet
    stored: StoredDigests | None  # None if no earlier harvest of this source gave the name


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
        self.changes = ChangeDigests()
        self.spooled_count = 0  # items that wait on disk for the second pass
        self.last_saved = self.last_checked = time.monotonic()

    def carry_out(self) -> None:
        """Read the source and write. Raises SourceFault, HeldBack, or CutShort if it is stopped."""
        with in_steps(self.batch, self.by, self.progress, require=self._require_wanted) as step:
            self.step = step  # `_transaction` calls it to open each transaction.
            self._read_and_write()

    def _read_and_write(self) -> None:
        self.state = HarvestState(self.depositor)
        with closing(self.state), closing(Spool[list[HarvestItem]]()) as spool:
            # Only a run with one pass stores a position to resume from. So a resumed run has one
            # pass too, however many names were written before the interruption.
            is_resumed = bool(self.source.start)
            has_two_passes = not is_resumed and self.state.count_ever > FEW_NAMES
            fault = None
            try:
                if has_two_passes or self.run.is_preview:
                    self._read_to_disk(spool)
                else:
                    self._write_as_read()
            except SourceFault as error:
                fault = error  # It is raised once the records that came before it are written.
            may_lack_records = fault or self.source.missed or is_resumed
            if not may_lack_records:
                self._find_dropped()
            if has_two_passes and self._is_sudden(has_failed=bool(fault)):
                # Nothing is written. If the source has also failed, report that failure first.
                raise fault or HeldBack(self.state.count)
            if not self.run.is_preview:
                self._write_from_disk(spool)  # After a single pass, the spool is empty.
                self._mark_dropped()
        if fault:
            raise fault

    def _is_sudden(self, *, has_failed: bool) -> bool:
        """Return whether the run changes too many names to go ahead without a maintainer."""
        name_count = self.state.count
        # If only part of the list came, compare the changes with the size of that part. Otherwise
        # two partial runs could each change half of the names, and neither would be held back.
        is_incomplete_full_list = self.source.missed and not self.source.since
        if has_failed or is_incomplete_full_list:
            name_count = self.state.still_given_count
        return self.changes.are_sudden(name_count, self.run.accepted)

    def _write_as_read(self) -> None:
        """Go through the source, and write what comes."""
        for items, position in self._chunks():
            with self._transaction(position):
                self._write_step(items)

    def _read_to_disk(self, spool: Spool[list[HarvestItem]]) -> None:
        """Go through the source, and keep on disk what is to be written."""
        for items, _ in self._chunks():
            _planner, _writes, taken = self._plan(items)  # The second pass plans the writes again.
            spool.add([match.item for match in taken])
            self.spooled_count += len(taken)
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
                    for item in self._items_in(record):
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

    def _items_in(self, record: SourceRecord) -> Iterator[HarvestItem]:
        """Count a record, and yield those of its items that are neither refused nor repeated."""
        is_new = self.state.add_record(record)
        if not is_new:
            return
        self.report.counts["records"] += 1
        if record.is_deleted:
            self.report.counts["deleted"] += 1
            return
        for found in self.extractor.items_in(record):
            if isinstance(found, Rejected):
                self.report.note(Kind.REFUSED, record.identifier, found.message, record.outline)
                self.state.note_refused(record)
            elif self._is_first_for_its_name(found):
                yield found

    def _is_first_for_its_name(self, item: HarvestItem) -> bool:
        """Return whether no earlier record of this run gave the name.

        If an earlier one gave it with other values, also report this item as refused.
        """
        first = self.state.add_item(item)
        if first is None:
            return True
        content_digest, identifier = first
        if content_digest != item.content_digest:
            urn = item.keyed.row.urn
            message = f"{urn} was also in {identifier}, which says something else. {ONE_RECORD}"
            self._refuse(item, message)
        return False

    def _refuse(self, item: HarvestItem, message: str) -> None:
        self.report.note(Kind.REFUSED, item.identifier, message, item.outline)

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

    def _mark_dropped(self) -> None:
        """Mark the names that the source no longer gives, so that the maintainers see them."""
        # A maintainer can later set `is_kept`, to keep such a name as it is.
        dropped = {"is_dropped": True, "dropped_on": timezone.localdate(), "is_kept": False}
        for name_ids in self.state.dropped():
            with self._transaction():
                self.depositor.harvested.filter(name_id__in=name_ids).update(**dropped)
                # `run.accepted` holds the changes that a maintainer has approved and that are still
                # to be written. There, a content digest of None stands for dropping the name.
                for name in Name.objects.filter(pk__in=name_ids, state="assigned").only("pk"):
                    remove_from_accepted(self.run.accepted, name.pk, content_digest=None)

    def _write_step(self, items: list[HarvestItem], *, is_counted: bool = False) -> None:
        """Write some items, and store their digests. The caller has opened the transaction."""
        planner, writes, taken = self._plan(items, is_counted=is_counted, is_locked=True)
        planner.store(writes, self.batch)
        self.report.counts.update(write.outcome for write in writes if write.outcome != UNCHANGED)
        updated = {write.name.pk for write in writes if write.name and write.outcome == UPDATED}
        new_keys = [match.item.keyed.key for match in taken if not match.known]
        new_ids = dict(select_among(_SELECT_IDS, new_keys)) if new_keys else {}
        to_store = []
        for item, known, stored in taken:
            name_id = known.pk if known else new_ids[item.keyed.key]
            if name_id in updated:  # The change is made, so it no longer waits to be written.
                remove_from_accepted(self.run.accepted, name_id, item.content_digest)
            to_store.append((name_id, item, stored))
        self.state.store(to_store)

    def _plan(
        self, items: list[HarvestItem], *, is_counted: bool = False, is_locked: bool = False
    ) -> tuple[WritePlanner, list[PlannedWrite], list[_Match]]:
        """Work out what to write for some items, and put that in the report.

        Return the planner, its writes, and the "taken" items, whose digests are to be stored. Those
        are the items that have a write, and the unchanged items whose stored digests are outdated.

        `is_counted` says that the first pass has put these items in the report already. `is_locked`
        says that the caller holds the lock on the names, so that writing is allowed.
        """
        planner = WritePlanner(self.by, WRITE_OPTIONS)
        # If the namespace's rules have changed since the items were read, they need new keys.
        rows = planner.rekeyed([item.keyed for item in items], self.extractor.planner)
        names = recorded({keyed.row.urn: keyed.key for keyed in rows})
        taken = []
        changed = []
        for match in self._matches(items, rows, names):
            item, _, stored = match
            if not stored or stored.content_digest != item.content_digest:
                changed.append(match)
                continue
            # The source only repeats itself. Nothing is written, so later edits here stay.
            if not is_counted:
                self.report.counts[UNCHANGED] += 1
            # The stored digests still need an update if the name had been dropped and is given
            # again, or if a different record gives it now.
            if stored.is_dropped or stored.record_digest != digest(item.identifier):
                taken.append(match)

        changed = _without_redacted(changed, planner, self.depositor, may_write=is_locked)
        # Each row's number is its index in `changed`, which leads back from a result to its item.
        writes, errors = planner.plan(list(_rows(changed)), names)
        for error in errors:
            self._refuse(changed[error.row].item, error.message)
        for write in writes:
            match = changed[write.keyed.row.number]
            taken.append(match)
            if not is_counted:
                self._describe(write, match.item)
        return planner, writes, taken

    def _matches(
        self, items: list[HarvestItem], rows: list[KeyedRow], names: dict[str, KnownName]
    ) -> list[_Match]:
        """Return a _Match for each item, but refuse an item whose name is another record's."""
        stored_by_name = self.state.stored([known.pk for known in names.values()])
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
                matches.append(_Match(item, known, stored))
        self.state.note_still_given([match.known.pk for match in matches if match.known])
        return matches

    def _belongs_to_another_record(self, item: HarvestItem, stored: StoredDigests) -> bool:
        """Return whether a record that this run has not seen gave the name other values.

        Two records that give the same name would otherwise overwrite each other in turn. This check
        is only for a run that reads part of the list. A run that reads it all sees both records,
        and `_is_first_for_its_name` refuses the second.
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

    def _find_dropped(self) -> None:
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


def _without_redacted(
    matches: list[_Match], planner: WritePlanner, depositor: Depositor, *, may_write: bool
) -> list[_Match]:
    """Return the matches, without anything that could bring back what a takedown has redacted."""
    redacted = redacted_among([match.known.pk for match in matches if match.known])
    safe = []
    for match in matches:
        item, known, stored = match
        if known is None or known.pk not in redacted:
            safe.append(match)
            continue
        values = redacted[known.pk]  # the name's stored values, such as its "urls"
        # An item's outline (its record as text) and its warnings go into the run's report. They may
        # quote the redacted text, so they are emptied.
        item = item._replace(outline="", advice=[])
        moves = planner.moves_at(item.keyed, depositor)
        if has_lost_an_address(values, depositor, moves, stored.content_digest if stored else None):
            # The only evidence of the loss may be the stored digest, which this run will replace.
            # So put a marker on the name, from which later runs can tell that it lost an address.
            if may_write:
                keep_marker(known.pk, values, depositor)
            has_new_urls = not stored or "urls" not in item.unchanged_fields(stored.content_digest)
            item = _with_only(values["urls"], item, moves, warns=has_new_urls)
        safe.append(match._replace(item=item))
    return safe


def _with_only(
    present: list[str], item: HarvestItem, moves: MoveRules, *, warns: bool
) -> HarvestItem:
    """Return an item with only those of its addresses that are `present` in the name already.

    If that leaves none, the item gives no `urls`, and the name keeps all that it has.
    """
    fields = dict(item.keyed.row.fields)
    given = fields.pop("urls", [])
    urls = [url for url in given if url in present or moves.target_of(url, present) in present]
    if urls:
        fields["urls"] = urls
    advice = [RowWarning("url-redacted", LEFT_OUT)] if warns and urls != given else []
    keyed = item.keyed._replace(row=item.keyed.row._replace(fields=fields))
    return item._replace(keyed=keyed, advice=advice)


def _rows(matches: Sequence[_Match]) -> Iterator[KeyedRow]:
    """Yield a row for each item, numbered by its index, with only the fields that have changed.

    A title that someone has corrected here is never replaced.
    """
    titled = [known.pk for item, known, _ in matches if known and "title" in item.keyed.row.fields]
    corrected = _with_corrected_titles(titled) if titled else set()
    for index, (item, known, stored) in enumerate(matches):
        row, key, fault = item.keyed
        if known is None:
            fields = row.fields | {"assigned": ""}  # The date of assignment is not known.
        else:
            left_out = item.unchanged_fields(stored.content_digest) if stored else set()
            if known.pk in corrected:
                left_out.add("title")
            fields = {field: value for field, value in row.fields.items() if field not in left_out}
        yield KeyedRow(Row(index, row.nid, row.urn, fields), key, fault)


def _with_corrected_titles(name_ids: list[int]) -> set[int]:
    """Return those of the names whose title a maintainer has edited, or a takedown redacted."""
    redacted = Q(action=HistoryAction.REDACTED, name__title__contains=REDACTED)
    # These are the changes that came neither from a depositor nor from undoing a batch.
    made_here = HistoryEntry.objects.filter(name__in=name_ids, depositor=None, batch__undoes=None)
    edited = Q(changes__has_key="title")  # An entry's `changes` has a key for each changed field.
    return set(made_here.filter(edited | redacted).values_list("name", flat=True))
