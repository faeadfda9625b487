"""Take a source's records into its branch.

While it has given few names, each page is written as it comes. Once it has many, a run first reads
to the end and writes nothing, so that a sudden change to most of them can be held back.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import chain, islice

from django.db import transaction
from django.db.models import Q

from namespaces.lists.report import shown_changes
from namespaces.models import Depositor, HarvestRun, HistoryAction, HistoryEntry, Name, NameBatch
from namespaces.models.event import REDACTED
from namespaces.names.reading.lookup import KnownName, recorded
from namespaces.names.writing.batches import Batch
from namespaces.names.writing.move_rules import Moves
from namespaces.names.writing.outcomes import CREATED, UNCHANGED, UPDATED, Manner, PlannedWrite
from namespaces.names.writing.problems import Advice
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import in_steps
from namespaces.refusals import Stale
from namespaces.rights import Actor
from registry.database.raw_sql import select_among
from registry.database.scratch import Spool
from registry.jobs.running import Progress

from .choosing import Chooser, Offer, Rejected, digest
from .documents import SourceFault
from .formats import Record
from .pages import RECORDS_AT_ONCE, Position, Source
from .redacted import LEFT_OUT, has_lost_an_address, keep_mark, redacted_among
from .remembering import Earlier, Remembered
from .report import Kind, Report
from .sudden_changes import FEW, Changes, strike_off

MANNER = Manner(update=True)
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
        self.chooser = Chooser(self.depositor, Batch(self.by, MANNER))
        self.batch, self.saved, self.changes = run.batch or NameBatch(), time.monotonic(), Changes()

    def carry_out(self) -> None:
        """Read the source and write. Raises SourceFault, HeldBack, or CutShort if it is stopped."""
        with in_steps(self.batch, self.by, self.progress, require=self._require_wanted) as step:
            self.step = step
            self._read_and_write()

    def _read_and_write(self) -> None:
        self.remembered = Remembered(self.depositor)
        with closing(self.remembered), closing(Spool[list[Offer]]()) as later:
            is_direct = bool(self.source.start) or self.remembered.ever <= FEW
            fault = self._read(None if is_direct and not self.run.is_preview else later)
            if not (fault or self.source.start):
                self._find_dropped()
            among = self.remembered.kept_count if fault else self.remembered.count
            if not is_direct and self.changes.are_sudden(among, self.run.accepted):
                raise fault or HeldBack(self.remembered.count)
            if not self.run.is_preview:
                self._write(later)
        if fault:
            raise fault

    def _write(self, later: Spool[list[Offer]]) -> None:
        self.progress.stage("Writing")
        waiting = chain.from_iterable(later)
        while offers := list(islice(waiting, RECORDS_AT_ONCE)):
            with self._locked():
                self._take(offers, is_counted=True)
            self.progress(len(offers))
        for names in self.remembered.dropped():
            with self._locked():
                self.depositor.harvested.filter(name_id__in=names).update(is_dropped=True)
                for name in Name.objects.filter(pk__in=names, state="assigned").only("pk"):
                    strike_off(self.run.accepted, name.pk, None)

    def _read(self, later: Spool[list[Offer]] | None) -> SourceFault | None:
        """Go through the source. With `later`, only keep there what is to be written."""
        self.progress.stage("Reading records")
        offers = list[Offer]()
        try:
            for records, position in self.source:
                offers += self._offers_in(records)
                self.report.counts["stripped"] = self.source.stripped
                if later is None:
                    with self._locked(position):
                        self._take(offers)
                    offers = []
                elif len(offers) >= RECORDS_AT_ONCE or time.monotonic() > self.saved + 1:
                    self._look_at(offers, later)
                self.progress(len(records))
            fault = None
        except SourceFault as error:
            fault = error
        if later is not None:
            self._look_at(offers, later)
        return fault

    def _look_at(self, offers: list[Offer], later: Spool[list[Offer]]) -> None:
        later.add([offer for offer, _, _ in self._plan(offers)[2]])
        offers.clear()
        self._save_report()

    def _offers_in(self, records: list[Record]) -> Iterator[Offer]:
        note, counts = self.report.note, self.report.counts
        for record in filter(self.remembered.is_first_time, records):
            counts.update(["records", *["deleted"] * record.is_deleted])
            for each in () if record.is_deleted else self.chooser.offers_in(record):
                if isinstance(each, Rejected):
                    note(Kind.REFUSED, record.identifier, each.message, record.outline)
                    self.remembered.spare(record)
                elif (first := self.remembered.first_offer(each)) is None:
                    yield each
                elif first[0] != each.said:
                    said = (
                        f"{each.keyed.row.urn} was also in {first[1]}, which says something else."
                    )
                    note(Kind.REFUSED, record.identifier, said, record.outline)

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
    ) -> tuple[Batch, list[PlannedWrite], list[Taken]]:
        """Return the writes, and the offers that are to be remembered with them."""
        batch = Batch(self.by, MANNER)
        keyed = batch.rekeyed([each.keyed for each in offers], self.chooser.batch)
        names = _recorded(keyed)
        before = self.remembered.earlier([each.pk for each in names.values()])
        taken, fresh, kept = list[Taken](), list[Taken](), []
        for offer, row in zip(offers, keyed, strict=True):
            known = names.get(row.row.urn)
            earlier = before.get(known.pk) if known else None
            each = offer._replace(keyed=row) if row is not offer.keyed else offer, known, earlier
            if earlier and self._is_rival(offer, earlier):
                said = f"{row.row.urn} was given by another record, which said something else."
                self.report.note(Kind.REFUSED, offer.identifier, said, offer.outline)
                continue
            kept += [known.pk] if known else []
            # What it only repeats is not written, so whatever was done here since then stands.
            if earlier and earlier.said == offer.said:
                self.report.counts[UNCHANGED] += not is_counted
                taken += [each] * (earlier.is_dropped or earlier.record != digest(offer.identifier))
            else:
                fresh.append(each)
        self.remembered.keep(kept)
        fresh = _without_redacted(fresh, batch, self.depositor, may_write=is_locked)
        writes, problems = batch.plan(list(_rows(fresh)), names)
        for problem in problems:
            offer = fresh[problem.row][0]
            self.report.note(Kind.REFUSED, offer.identifier, problem.message, offer.outline)
        for write in writes:
            taken.append(fresh[write.keyed.row.number])
            if not is_counted:
                self._describe(write, taken[-1][0])
        return batch, writes, taken

    def _is_rival(self, offer: Offer, earlier: Earlier) -> bool:
        """Return whether the name is another record's, as far as this run can tell."""
        is_other = earlier.said != offer.said and earlier.record != digest(offer.identifier)
        reads_part = bool(self.source.since or self.source.start)
        return (
            is_other and reads_part and not (earlier.is_dropped or self.remembered.has_met(earlier))
        )

    def _describe(self, write: PlannedWrite, offer: Offer) -> None:
        note, values = self.report.note, write.values
        if write.outcome == UNCHANGED:
            self.report.counts[UNCHANGED] += 1
        elif write.outcome == CREATED:
            note(Kind.NEW, write.urn, " ".join(values["urls"]), values["title"])
        elif self.report.is_sampling(Kind.CHANGED):
            changes = shown_changes({key: [write.old[key], values[key]] for key in values}, {})
            said = [f"{label}: {old or 'none'} → {new or 'none'}" for label, old, new in changes]
            note(Kind.CHANGED, write.urn, "\n".join(said))
        else:
            note(Kind.CHANGED, write.urn)
        if write.outcome == UPDATED and write.name:
            self.changes.add(write.name.pk, offer.said)
        for advice in (*offer.advice, *write.advice):
            note(Kind.WARNING, offer.identifier, advice.message, offer.outline)

    def _find_dropped(self) -> None:
        self.progress.stage("Looking for names that it no longer gives")
        has_read_all = not (self.source.since or self.source.has_repeated or self.source.has_faded)
        for count in self.remembered.find_dropped(has_read_all=has_read_all):
            self.progress(count)
        for names in self.remembered.dropped():
            # There is no news in one that has been withdrawn here.
            assigned = Name.objects.filter(pk__in=names, state="assigned")
            for number, urn in assigned.values_list("pk", "urn"):
                self.changes.add(number, None)
                self.report.note(Kind.DROPPED, urn)
            self._save_report()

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

    def _require_wanted(self) -> None:
        now = Depositor.objects.filter(pk=self.depositor.pk, runs=self.run).first()
        if not (
            now and now.terms == self.depositor.terms and (now.is_active or self.run.is_preview)
        ):
            raise Stale("A maintainer stopped or changed the source while it was being read.")


def _recorded(rows: Sequence[KeyedRow]) -> dict[str, KnownName]:
    return recorded({each.row.urn: each.key for each in rows})


def _without_redacted(
    offers: list[Taken], batch: Batch, depositor: Depositor, *, may_write: bool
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


def _with_only(known: list[str], offer: Offer, moves: Moves, *, warns: bool) -> Offer:
    """Return an offer with only those of its addresses that are known. With none, all stay."""
    fields = dict(offer.keyed.row.fields)
    offered = fields.pop("urls", [])
    urls = [url for url in offered if url in known or moves.target_of(url) in known]
    if urls:
        fields["urls"] = urls
    advice = [Advice("url-redacted", LEFT_OUT)] if warns and urls != offered else []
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
            left_out |= {"title"} if known.pk in corrected else set()
            fields = {each: value for each, value in fields.items() if each not in left_out}
        yield KeyedRow(Row(number, nid, urn, fields), key, fault)


def _with_corrected_titles(names: list[int]) -> set[int]:
    redacted = Q(action=HistoryAction.REDACTED, name__title__contains=REDACTED)
    made_here = HistoryEntry.objects.filter(name__in=names, depositor=None, batch__undoes=None)
    return set(
        made_here.filter(Q(changes__has_key="title") | redacted).values_list("name", flat=True)
    )
