"""Decide who may write each name, and write a batch of them: all, or nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from django.db.models import F, Max
from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import BranchRequest, Depositor, HistoryEntry, NameBatch
from namespaces.names.reading.lookup import KnownName, recorded
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import Actor
from urnkit.urn import limits

from .move_rules import NO_RULES, MoveRules
from .outcomes import (
    CREATED,
    UNCHANGED,
    UPDATED,
    BranchRules,
    PlannedWrite,
    WriteOptions,
    advice_on,
)
from .problems import BadRow, RowError, RowsRefused, RowWarning
from .rows import KeyedRow, Row, key_and_fault, read_row
from .storage import NAMES_AT_ONCE, Record, Storage, Update, read_records
from .successors import Pending, Successors
from .writers import Writer

FORBIDDEN = {"not-yours", "outside-token", "url-not-allowed"}
CONFLICTS = {"exists", "withdrawn", "state-change", "duplicate", "list-not-loaded"}
CONFLICTS |= {"not-recorded", "held", "url-removed"}


class WritePlanner:
    """One write as the database stands now. `pending` finds its rows by their keys."""

    def __init__(
        self, by: Actor, options: WriteOptions, pending: Pending = lambda key: None
    ) -> None:
        self.by, self.options, self.today = by, options, str(timezone.now().date())
        self.successors = Successors(options, pending, self.keyed, self.is_own)
        self.rules: dict[int, BranchRules] = {}  # by the branch's primary key
        self._snapshots: dict[str, NamespaceSnapshot | Refused] = {}
        self.writer = Writer(by, options)

    def snapshot(self, nid: str) -> NamespaceSnapshot:
        if nid not in self._snapshots:
            try:
                self._snapshots[nid] = NamespaceSnapshot.read(nid)
            except Refused as refusal:
                self._snapshots[nid] = refusal
        if isinstance(snapshot := self._snapshots[nid], Refused):
            raise BadRow("nid-unregistered", str(snapshot))
        return snapshot

    def keyed(self, row: Row) -> KeyedRow:
        return KeyedRow(row, *key_and_fault(row.urn, row.nid, self.snapshot(row.nid).matcher))

    def rekeyed(self, rows: list[KeyedRow], before: "WritePlanner") -> list[KeyedRow]:
        """Return the rows that an earlier batch has keyed, by the rules that this one sees."""
        nids = {each.row.nid for each in rows}
        is_same = all(self.snapshot(nid).digest == before.snapshot(nid).digest for nid in nids)
        return rows if is_same else [self.keyed(each.row) for each in rows]

    def plan(
        self, rows: Sequence[KeyedRow], existing: Mapping[str, KnownName] | None = None
    ) -> tuple[list[PlannedWrite], list[RowError]]:
        """Return a write for each row that can be written, and a problem for each that cannot."""
        if existing is None:
            existing = recorded({each.row.urn: each.key for each in rows})
        for nid in {each.row.nid for each in rows}:
            self.snapshot(nid).require_keyed()
            self.snapshot(nid).branches.expect([each.key for each in rows if each.row.nid == nid])
        clashes, held = self._clashes(rows, existing), self._held(existing)
        writes, problems = [], []
        first: dict[str, PlannedWrite] = {}
        for each, known, old in self._with_records(rows, existing):
            try:
                if clash := clashes.get(each.row.number):
                    raise BadRow("duplicate", clash)
                if earlier := first.get(identity := known.key if known else each.key):
                    writes.append(PlannedWrite(each, UNCHANGED, {}, earlier.name, is_repeat=True))
                    continue
                write = first[identity] = self._planned(each, known, old, held)
                writes.append(write)
            except BadRow as fault:
                problems.append(fault.at(each.row.number))
        return writes, problems

    def store(self, writes: Sequence[PlannedWrite], batch: NameBatch | None = None) -> None:
        """Carry the writes out. The caller has held names_lock since before they were planned."""
        new, changed = defaultdict[str, list[Any]](list), defaultdict[str, list[Any]](list)
        for each in writes:
            row, key, _ = each.keyed
            if each.outcome == CREATED:
                new[row.nid].append((key, row.urn, each.values))
            elif each.outcome == UPDATED and each.name:
                depositor = each.depositor.pk if each.depositor else None
                changed[row.nid].append(Update(each.name.pk, each.old, each.values, depositor))
        if not (new or changed):
            return
        if batch and not batch.pk:
            batch.actor, batch.depositor = self.by.account, self.by.source
            batch.save()
        storage = Storage(self.by, batch.pk if batch else None)
        before = _last_entry() if batch else 0
        for nid, names in new.items():
            storage.create(self.snapshot(nid).namespace, names)
        for nid, names in changed.items():
            storage.update(self.snapshot(nid).namespace, names)
        if batch:
            row_of_batch = NameBatch.objects.filter(pk=batch.pk)
            row_of_batch.filter(last_entry=0).update(after_entry=before)
            row_of_batch.update(
                created=F("created") + sum(map(len, new.values())),
                updated=F("updated") + sum(map(len, changed.values())),
                last_entry=_last_entry(),
            )
            batch.branches.add(*{each.branch.pk for each in writes if each.branch})

    def is_own(self, row: Row, key: str) -> bool:
        branch = self.snapshot(row.nid).branches.longest(key)
        return (
            branch is not None and key.startswith(self.by.limit) and self.writer.maintains(branch)
        )

    def moves_at(self, keyed: KeyedRow, depositor: Depositor | None) -> MoveRules:
        """Return the move rules that hold for a writer of a row's name."""
        with suppress(BadRow):  # It cannot be written at all, as its plan will say.
            if self.snapshot(keyed.row.nid).has_move_rules:
                return self._rules_at(keyed.row, keyed.key).moves_at(keyed.key, depositor)
        return NO_RULES

    def _has_part(self, row: Row, key: str) -> bool:
        branch = self.snapshot(row.nid).branches.longest(key)
        return branch is not None and self.writer.has_part_in(branch)

    def _clashes(self, rows: Sequence[KeyedRow], known: Mapping[str, KnownName]) -> dict[int, str]:
        """Return why rows contradict each other. Of a file's, even the first is held back."""
        first, clashes = dict[str, Row](), dict[int, str]()
        unit = "line" if self.options.from_file else "row"
        repeats = []
        for row, key, _ in rows:
            identity = known[row.urn].key if row.urn in known else key
            if (earlier := first.setdefault(identity, row)) is row:
                continue
            if row[2:] == earlier[2:]:
                repeats.append((row, earlier))
                continue
            for one, other in [(row, earlier), (earlier, row)][: 1 + self.options.from_file]:
                how = (
                    "says something else of it"
                    if one.urn == other.urn
                    else f"spells it {other.urn}"
                )
                clashes[one.number] = (
                    f"{one.urn} is also in {unit} {other.number}, which {how}. Keep one of the two."
                )
        return clashes | {
            row.number: clashes[earlier.number]
            for row, earlier in repeats
            if earlier.number in clashes
        }

    def _held(self, existing: Mapping[str, KnownName]) -> set[int]:
        """Return the primary keys of the reserved names for which someone has asked."""
        reserved = [each.pk for each in existing.values() if each.state == "reserved"]
        if self.options.on_request or not reserved:
            return set()
        requests = BranchRequest.objects.filter(held__in=reserved)
        return set(requests.values_list("held", flat=True))

    def _with_records(
        self, rows: Sequence[KeyedRow], existing: Mapping[str, KnownName]
    ) -> Iterator[tuple[KeyedRow, KnownName | None, Record | None]]:
        """Yield each row with its recorded name, of which only a few are read at a time."""
        for start in range(0, len(rows), NAMES_AT_ONCE):
            some = [
                (each, existing.get(each.row.urn)) for each in rows[start : start + NAMES_AT_ONCE]
            ]
            records = read_records(
                [
                    known.pk
                    for each, known in some
                    if known and (self.options.from_file or self._has_part(each.row, known.key))
                ]
            )
            yield from ((each, known, known and records.get(known.pk)) for each, known in some)

    def _planned(
        self, keyed: KeyedRow, known: KnownName | None, old: Record | None, held: set[int]
    ) -> PlannedWrite:
        row, key, fault = keyed
        if fault and not known:
            raise BadRow("nonconforming", f"{row.urn} is not valid in “{row.nid}”. {fault}")
        rules, said = self._rules_at(row, known.key if known else key), row.fields
        # Asked before anything is said of the name, which may be someone else's reserved one.
        if not self.writer.has_part_in(rules.branch):
            return self._unchanged_or_refused(keyed, rules, known, old)
        depositor = self.writer.depositor_for(row.urn, rules.branch, old)
        if (successor := said.get("successor")) and not (old and old["successor"] == successor):
            said = said | {"successor": self.successors.spelling(successor)}
        if self.options.reason and said.get("state") == "withdrawn" and not said.get("reason"):
            said = said | {"reason": (old and old["reason"]) or self.options.reason}
        if known and old:
            write = rules.for_recorded(keyed, said, known, old, depositor)
        elif known:  # Only a check, which holds no lock, can find this.
            raise BadRow("exists", f"{row.urn} was deleted while it was being checked.")
        else:
            write = rules.for_new(keyed, said, depositor)
        if known and known.pk in held and write.outcome != UNCHANGED:
            raise BadRow("held", f"Someone has asked for {row.urn}. Answer their request instead.")
        advice = list[RowWarning]()
        if write.outcome == CREATED or write.publishes:
            advice += advice_on(write.urn, rules.snapshot.matcher, key, rules.branch.prefix)
        if successor := write.values.get("successor"):
            advice += self.successors.check(key, successor)
        return write._replace(advice=[*write.advice, *advice]) if advice else write

    def _unchanged_or_refused(
        self, keyed: KeyedRow, rules: BranchRules, known: KnownName | None, old: Record | None
    ) -> PlannedWrite:
        """Let a file repeat what another's public name says, as a parent's own download does."""
        if self.options.from_file and known and old and known.state != "reserved":
            with suppress(BadRow):
                write = rules.for_recorded(keyed, keyed.row.fields, known, old)
                if write.outcome == UNCHANGED:
                    return write
        raise self.writer.refusal(keyed.row.urn, rules.branch)

    def _rules_at(self, row: Row, key: str) -> BranchRules:
        if not key.startswith(self.by.limit):
            raise BadRow(
                "outside-token",
                f"{row.urn} does not begin with {self.by.limit}, to which this write is limited.",
            )
        snapshot = self.snapshot(row.nid)
        if (branch := snapshot.branches.longest(key)) is None:
            raise BadRow(
                "no-branch", f"{row.urn} lies in no branch that is maintained here. Open one first."
            )
        if (rules := self.rules.get(branch.id)) is None:
            rules = self.rules[branch.id] = BranchRules(snapshot, branch, self.options, self.today)
        return rules


def write_names(
    given: Sequence[Mapping[str, Any]],
    by: Actor,
    *,
    dry_run: bool = False,
    batch: NameBatch | None = None,
    **given_options: Any,
) -> list[PlannedWrite]:
    """Write every name, or raise RowsRefused and write none. Return the writes in order.

    The options are those of a WriteOptions. A `batch` is saved once something is written.
    """
    require_few_enough(given)
    rows, problems, options = [], [], WriteOptions(**given_options)
    # Keys are made before the lock is taken, and again only if the rules change meanwhile.
    before = WritePlanner(by, options)
    for number, each in enumerate(given, 1):
        try:
            rows.append(before.keyed(read_row(number, each)))
        except BadRow as fault:
            problems.append(fault.at(number))
    with names_lock(*{each.row.nid for each in rows}):
        now = WritePlanner(by, options, {each.key: each.row for each in rows}.get)
        writes, refused = now.plan(now.rekeyed(rows, before))
        if problems or refused:
            raise RowsRefused(sorted(problems + refused))
        if not dry_run:
            now.store(writes, batch)
    return writes


def require_few_enough(given: Sequence[object]) -> None:
    if len(given) > limits.BATCH_SIZE:
        raise Refused(f"One call is limited to {limits.BATCH_SIZE:,} names.")


def _last_entry() -> int:
    return int(HistoryEntry.objects.aggregate(last=Max("pk"))["last"] or 0)
