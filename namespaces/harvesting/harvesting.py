"""Take a source's records into its branch.

While it has given few names, its records are written as they come. Once it has many, a run first
reads to the end and writes nothing, so that a sudden change to most of them can be held back.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from namespaces.models import Depositor, HarvestRun, HistoryAction, HistoryEntry, Name, NameBatch
from namespaces.models.event import REDACTED
from namespaces.names.reading.lookup import KnownName, recorded
from namespaces.names.writing.batches import WritePlanner
from namespaces.names.writing.move_rules import MoveRules
from namespaces.names.writing.outcomes import (
    CREATED,
    UNCHANGED,
    UPDATED,
    PlannedWrite,
    WriteOptions,
)
from namespaces.names.writing.problems import RowWarning
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import in_steps
from namespaces.refusals import Stale
from namespaces.rights import Actor
from registry.database.raw_sql import select_among
from registry.database.scratch import Spool
from registry.database.waiting import give_back_connection
from registry.jobs.running import Progress

from .choosing import Chooser, Offer, Rejected, digest
from .faults import SourceFault
from .formats import Record
from .pending import PendingOffers
from .redacted import LEFT_OUT, has_lost_an_address, keep_mark, redacted_among
from .remembering import Earlier, Remembered
from .report import Kind, Report, changes_in
from .source import Position, Source
from .sudden_changes import FEW, Changes, strike_off

MANNER = WriteOptions(update=True)
CHECK_SECONDS = 1  # How often a run saves its work, and looks whether it has been stopped.
ONE_RECORD = "Have the repository give the URN in one record only."
_NUMBERS = f"SELECT key, id FROM {Name._meta.db_table} WHERE key {{among}}"

Taken = tuple[Offer, KnownName | None, Earlier | None]


class HeldBack(Exception):
    """The source changes or drops most of its names, of which it has so many."""


class Harvest:
    """One run. It goes on with the run's batch, if an earlier attempt has begun one."""

    def __init__(self, run: HarvestRun, source: Source, progress: Progress) -> None:
        self.run, self.source, self.progress = run, source, progress
        self.depositor, self.report = run.depositor, Report(run)
        self.by = Actor(None, source=self.depositor)
        self.chooser = Chooser(self.depositor, WritePlanner(self.by, MANNER))
        self.batch, self.changes = run.batch or NameBatch(), Changes()
        self.unwritten = 0  # offers that are kept for later
        self.saved = self.checked = time.monotonic()

    def carry_out(self) -> None:
        """Read the source and write. Raises SourceFault, HeldBack, or CutShort if it is stopped."""
        with in_steps(self.batch, self.by, self.progress, require=self._require_wanted) as step:
            self.step = step
            self._read_and_write()

    def _read_and_write(self) -> None:
        self.remembered = Remembered(self.depositor)
        with closing(self.remembered), closing(Spool[list[Offer]]()) as later:
            is_guarded = not self.source.start and self.remembered.ever > FEW
            fault = None
            try:
                if is_guarded or self.run.is_preview:
                    self._read_for_later(later)
                else:
                    self._read_and_take()
            except SourceFault as error:
                fault = error
            if not (fault or self.source.missed or self.source.start):
                self._find_dropped()
            if is_guarded and self._is_sudden(has_failed=bool(fault)):
                raise fault or HeldBack(self.remembered.count)
            if not self.run.is_preview:
                self._write(later)
                self._mark_dropped()
        if fault:
            raise fault

    def _is_sudden(self, *, has_failed: bool) -> bool:
        among = self.remembered.count
        # Otherwise a change to every name could get in by halves.
        if has_failed or (self.source.missed and not self.source.since):
            among = self.remembered.kept_count
        return self.changes.are_sudden(among, self.run.accepted)

    def _read_and_take(self) -> None:
        """Go through the source, and write what comes."""
        for offers, position in self._steps():
            with self._locked(position):
                self._take(offers)

    def _read_for_later(self, later: Spool[list[Offer]]) -> None:
        """Go through the source, and keep on disk what is to be written."""
        for offers, _ in self._steps():
            _, _, taken = self._plan(offers)
            later.add([offer for offer, _, _ in taken])
            self.unwritten += len(taken)
            self._save_report()

    def _steps(self) -> Iterator[tuple[list[Offer], Position | None]]:
        """Yield the source's offers, some at a time. Those that end a page come with a position.

        Small pages that come quickly share a step, since a step costs as much as 100 records.
        """
        pending = PendingOffers()
        try:
            for page in self.source.pages(self._heartbeat):
                self.report.counts["stripped"] = self.source.stripped
                for record in page.records():
                    for offer in self._offers_in(record):
                        pending.add(offer)
                        if pending.is_full:
                            yield pending.take(), None
                    if self.report.is_full:
                        yield pending.take(), None
                    self.progress(1)
                is_time = time.monotonic() >= self.saved + CHECK_SECONDS
                if is_time or pending.is_nearly_full or not self.source.token:
                    yield pending.take(), self.source.position
        except SourceFault:
            yield pending.take(), None  # What came before the fault is still good.
            raise

    def _offers_in(self, record: Record) -> Iterator[Offer]:
        """Count a record, and yield those of its offers that are neither refused nor repeated."""
        if not self.remembered.is_first_time(record):
            return
        self.report.counts["records"] += 1
        if record.is_deleted:
            self.report.counts["deleted"] += 1
            return
        for each in self.chooser.offers_in(record):
            if isinstance(each, Rejected):
                self.report.note(Kind.REFUSED, record.identifier, each.message, record.outline)
                self.remembered.spare(record)
            elif self._is_first_for_its_name(each):
                yield each

    def _is_first_for_its_name(self, offer: Offer) -> bool:
        """Return whether no earlier record of this run gave the name. Refuse one that differs."""
        first = self.remembered.first_offer(offer)
        if first is None:
            return True
        said, identifier = first
        if said != offer.said:
            urn = offer.keyed.row.urn
            message = f"{urn} was also in {identifier}, which says something else. {ONE_RECORD}"
            self._refuse(offer, message)
        return False

    def _refuse(self, offer: Offer, message: str) -> None:
        self.report.note(Kind.REFUSED, offer.identifier, message, offer.outline)

    def _write(self, later: Spool[list[Offer]]) -> None:
        self.progress.stage("Writing", self.unwritten)
        pending = PendingOffers()
        for number, offer in enumerate(chain.from_iterable(later), 1):
            pending.add(offer)
            if pending.is_full or number == self.unwritten:
                offers = pending.take()
                with self._locked():
                    self._take(offers, is_counted=True)
                self.progress(len(offers))

    def _mark_dropped(self) -> None:
        dropped = {"is_dropped": True, "dropped_on": timezone.localdate(), "is_kept": False}
        for names in self.remembered.dropped():
            with self._locked():
                self.depositor.harvested.filter(name_id__in=names).update(**dropped)
                for name in Name.objects.filter(pk__in=names, state="assigned").only("pk"):
                    strike_off(self.run.accepted, name.pk, None)

    def _take(self, offers: list[Offer], *, is_counted: bool = False) -> None:
        batch, writes, taken = self._plan(offers, is_counted=is_counted, is_locked=True)
        batch.store(writes, self.batch)
        self.report.counts.update(each.outcome for each in writes if each.outcome != UNCHANGED)
        updated = {each.name.pk for each in writes if each.name and each.outcome == UPDATED}
        for offer, known, _ in taken:
            if known and known.pk in updated:
                strike_off(self.run.accepted, known.pk, offer.said)
        keys = [offer.keyed.key for offer, known, _ in taken if not known]
        new = dict(select_among(_NUMBERS, keys)) if keys else {}
        self.remembered.store(
            [(known.pk if known else new[o.keyed.key], o, earlier) for o, known, earlier in taken]
        )

    def _plan(
        self, offers: list[Offer], *, is_counted: bool = False, is_locked: bool = False
    ) -> tuple[WritePlanner, list[PlannedWrite], list[Taken]]:
        """Return the writes, and the offers that are to be remembered with them."""
        batch = WritePlanner(self.by, MANNER)
        keyed = batch.rekeyed([each.keyed for each in offers], self.chooser.batch)
        names = _recorded(keyed)
        before = self.remembered.earlier([each.pk for each in names.values()])
        taken, fresh, kept = list[Taken](), list[Taken](), []
        for offer, row in zip(offers, keyed, strict=True):
            known = names.get(row.row.urn)
            earlier = before.get(known.pk) if known else None
            if row is not offer.keyed:
                offer = offer._replace(keyed=row)
            if earlier and self._is_rival(offer, earlier):
                message = f"{row.row.urn} was given by another record, which said something else."
                self._refuse(offer, f"{message} {ONE_RECORD}")
                continue
            if known:
                kept.append(known.pk)
            if not earlier or earlier.said != offer.said:
                fresh.append((offer, known, earlier))
                continue
            # What it only repeats is not written, so whatever was done here since then stands.
            if not is_counted:
                self.report.counts[UNCHANGED] += 1
            if earlier.is_dropped or earlier.record != digest(offer.identifier):
                taken.append((offer, known, earlier))
        self.remembered.keep(kept)
        fresh = _without_redacted(fresh, batch, self.depositor, may_write=is_locked)
        writes, problems = batch.plan(list(_rows(fresh)), names)
        for problem in problems:
            self._refuse(fresh[problem.row][0], problem.message)
        for write in writes:
            taken.append(fresh[write.keyed.row.number])
            if not is_counted:
                self._describe(write, taken[-1][0])
        return batch, writes, taken

    def _is_rival(self, offer: Offer, earlier: Earlier) -> bool:
        """Return whether the name is another record's, as far as this run can tell."""
        reads_part = self.source.since or self.source.start
        if not reads_part or earlier.is_dropped or earlier.said == offer.said:
            return False
        return earlier.record != digest(offer.identifier) and not self.remembered.has_met(earlier)

    def _describe(self, write: PlannedWrite, offer: Offer) -> None:
        note, values = self.report.note, write.values
        if write.outcome == UNCHANGED:
            self.report.counts[UNCHANGED] += 1
        elif write.outcome == CREATED:
            note(Kind.NEW, write.urn, " ".join(values["urls"]), values["title"])
        elif self.report.is_sampling(Kind.CHANGED):
            note(Kind.CHANGED, write.urn, changes_in(write))
        else:
            note(Kind.CHANGED, write.urn)
        if write.outcome == UPDATED and write.name:
            self.changes.add(write.name.pk, offer.said)
        for advice in (*offer.advice, *write.advice):
            note(Kind.WARNING, offer.identifier, advice.message, offer.outline)

    def _find_dropped(self) -> None:
        self.progress.stage("Looking for names that it no longer gives")
        # Otherwise a name is gone only if its own record says so.
        has_read_all = not (self.source.since or self.depositor.is_recent_only)
        for count in self.remembered.find_dropped(has_read_all=has_read_all):
            self.progress(count)
        for names in self.remembered.dropped():
            # There is no news in one that has been withdrawn here.
            assigned = Name.objects.filter(pk__in=names, state="assigned")
            for number, urn in assigned.values_list("pk", "urn"):
                self.changes.add(number, None)
                self.report.note(Kind.DROPPED, urn)
            self._save_report()

    def _heartbeat(self) -> None:
        """Keep the job while the source is waited for, and end the wait if it has been stopped."""
        self.progress(0)
        if time.monotonic() > self.checked + CHECK_SECONDS:
            self._require_wanted()
        give_back_connection()

    def _save_report(self) -> None:
        with transaction.atomic():
            self._require_wanted()
            self.report.save()
        self.saved = time.monotonic()

    @contextmanager
    def _locked(self, position: Position | None = None) -> Iterator[None]:
        """Open the one transaction in which names, counts and the position all move on."""
        # After the end of a page, the others have their turn while the next is fetched.
        with self.step(self.chooser.nid, takes_turns=position is None):
            yield
            self.report.save(batch_id=self.batch.pk, accepted=self.run.accepted)
            if position is not None and not self.source.since:
                Depositor.objects.filter(pk=self.depositor.pk).update(position=position)
        if position is not None:
            self.saved = time.monotonic()

    def _require_wanted(self) -> None:
        self.checked = time.monotonic()
        now = Depositor.objects.filter(pk=self.depositor.pk, runs=self.run).first()
        is_same = now and now.terms == self.depositor.terms
        if not (now and is_same and (now.is_active or self.run.is_preview)):
            raise Stale("A maintainer stopped or changed the source while it was being read.")


def _recorded(rows: Sequence[KeyedRow]) -> dict[str, KnownName]:
    return recorded({each.row.urn: each.key for each in rows})


def _without_redacted(
    offers: list[Taken], batch: WritePlanner, depositor: Depositor, *, may_write: bool
) -> list[Taken]:
    """Return the offers, less what could bring back something that was redacted from a name."""
    redacted = redacted_among([known.pk for _, known, _ in offers if known])
    safe = []
    for offer, known, earlier in offers:
        if known and (record := redacted.get(known.pk)):
            # The run's notes would quote the record, and the warnings its addresses.
            offer = offer._replace(outline="", advice=[])
            moves = batch.moves_at(offer.keyed, depositor)
            if has_lost_an_address(record, depositor, moves, earlier.said if earlier else None):
                if may_write:  # Once the offer is remembered, only the mark tells of the loss.
                    keep_mark(known.pk, record, depositor)
                is_news = not earlier or "urls" not in offer.repeats(earlier.said)
                offer = _with_only(record["urls"], offer, moves, warns=is_news)
        safe.append((offer, known, earlier))
    return safe


def _with_only(known: list[str], offer: Offer, moves: MoveRules, *, warns: bool) -> Offer:
    """Return an offer with only those of its addresses that are known. With none, all stay."""
    fields = dict(offer.keyed.row.fields)
    offered = fields.pop("urls", [])
    urls = [url for url in offered if url in known or moves.target_of(url, known) in known]
    if urls:
        fields["urls"] = urls
    advice = [RowWarning("url-redacted", LEFT_OUT)] if warns and urls != offered else []
    keyed = offer.keyed._replace(row=offer.keyed.row._replace(fields=fields))
    return offer._replace(keyed=keyed, advice=advice)


def _rows(offers: Sequence[Taken]) -> Iterator[KeyedRow]:
    """Yield what is new in each offer, less any title that someone here has corrected."""
    titled = [known.pk for o, known, _ in offers if known and "title" in o.keyed.row.fields]
    corrected = _with_corrected_titles(titled) if titled else set()
    for number, (offer, known, earlier) in enumerate(offers):
        (_, nid, urn, fields), key, fault = offer.keyed
        if known is None:
            fields = fields | {"assigned": ""}  # The source does not say when.
        else:
            left_out = offer.repeats(earlier.said) if earlier else set()
            if known.pk in corrected:
                left_out.add("title")
            fields = {each: value for each, value in fields.items() if each not in left_out}
        yield KeyedRow(Row(number, nid, urn, fields), key, fault)


def _with_corrected_titles(names: list[int]) -> set[int]:
    redacted = Q(action=HistoryAction.REDACTED, name__title__contains=REDACTED)
    made_here = HistoryEntry.objects.filter(name__in=names, depositor=None, batch__undoes=None)
    return set(
        made_here.filter(Q(changes__has_key="title") | redacted).values_list("name", flat=True)
    )
