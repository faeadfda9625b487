"""Plan what each row of a write does to its name, and store those plans.

Imports, harvests and moves write too many names for one transaction. They use a new WritePlanner
in each transaction:

    with names_lock(nid):
        planner = WritePlanner(by, options)
        writes, errors = planner.plan([planner.keyed(row) for row in rows])
        planner.store(writes, batch)

For each row, `plan` finds the branch and checks the actor's rights there. A BranchPlanner then
decides the outcome. These words are used throughout:

- A `row` is the input for one name, such as {"urn": "urn:example:1", "title": "Map"}.
- `keyed` is a row, the name's equivalence key, and any `fault` that the rules find in the name.
- `known` identifies the recorded name that a row is about. It is None for a new name.
- `old` is a dictionary of that recorded name's stored values.
- A `write` is the plan for one row: to create the name, to update it, or to leave it unchanged.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from django.db.models import F, Max
from django.utils import timezone

from namespaces.models import BranchRequest, Depositor, HistoryEntry, NameBatch
from namespaces.names.reading.lookup import KnownName, recorded
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.refusals import Refused
from namespaces.rights import Actor

from .clashes import find_clashes
from .move_rules import NO_RULES, MoveRules
from .outcomes import BranchPlanner, advice_on
from .plans import CREATED, UNCHANGED, UPDATED, PlannedWrite, WriteOptions
from .problems import BadRow, RowError, RowWarning
from .rows import KeyedRow, Row, key_and_fault
from .storage import NAMES_AT_ONCE, Record, Storage, Update, read_records
from .successors import Pending, Successors
from .writers import Writer


class WritePlanner:
    """Works out what each row would do to its name, and then stores that.

    It caches namespaces, branches and rights, so its plans are valid only while the lock is held.

    `pending` is a function that finds another row of the same list by its key. It is needed because
    a row's successor may be a name that the same list creates.
    """

    def __init__(
        self, by: Actor, options: WriteOptions, pending: Pending = lambda key: None
    ) -> None:
        self.by = by
        self.options = options
        self.today = str(timezone.now().date())
        self.successors = Successors(options, pending, self.keyed, self.is_own)
        # A BranchPlanner plans the rows that lie in one branch. The key is the branch's id.
        self.branch_planners: dict[int, BranchPlanner] = {}
        # By NID. An unregistered NID has its refusal here, so that it is looked up only once.
        self._snapshots: dict[str, NamespaceSnapshot | Refused] = {}
        self.writer = Writer(by, options)  # It knows what the actor may do in each branch.

    def snapshot(self, nid: str) -> NamespaceSnapshot:
        """Return a namespace's rules and branches, or raise BadRow if it is not registered."""
        if nid not in self._snapshots:
            try:
                self._snapshots[nid] = NamespaceSnapshot.read(nid)
            except Refused as refusal:
                self._snapshots[nid] = refusal
        snapshot = self._snapshots[nid]
        if isinstance(snapshot, Refused):
            raise BadRow("nid-unregistered", str(snapshot))
        return snapshot

    def keyed(self, row: Row) -> KeyedRow:
        """Return the row with its name's equivalence key."""
        key, fault = key_and_fault(row.urn, row.nid, self.snapshot(row.nid).matcher)
        return KeyedRow(row, key, fault)

    def rekeyed(self, rows: list[KeyedRow], earlier: "WritePlanner") -> list[KeyedRow]:
        """Return the rows, with new keys if the rules have changed since `earlier` keyed them."""
        nids = {keyed.row.nid for keyed in rows}
        if all(self.snapshot(nid).digest == earlier.snapshot(nid).digest for nid in nids):
            return rows
        return [self.keyed(keyed.row) for keyed in rows]

    def plan(
        self, rows: Sequence[KeyedRow], existing: Mapping[str, KnownName] | None = None
    ) -> tuple[list[PlannedWrite], list[RowError]]:
        """Return a write for each row that can be written, and an error for each that cannot.

        `existing` has the recorded names by the rows' URNs, if the caller has read them already.
        """
        if existing is None:
            existing = recorded({keyed.row.urn: keyed.key for keyed in rows})
        for nid in {keyed.row.nid for keyed in rows}:
            snapshot = self.snapshot(nid)
            snapshot.require_keyed()
            snapshot.branches.expect([keyed.key for keyed in rows if keyed.row.nid == nid])
        clashes = find_clashes(rows, existing, self.options.from_file)
        requested = self._reserved_for_requests(existing)
        writes = []
        errors = []
        first_writes: dict[str, PlannedWrite] = {}  # by the name's key
        for keyed, known, old in self._with_records(rows, existing):
            number = keyed.row.number
            key = known.key if known else keyed.key  # A recorded name may have kept an older key.
            if number in clashes:
                errors.append(RowError(number, "duplicate", clashes[number]))
            elif key in first_writes:  # This row exactly repeats an earlier one.
                name = first_writes[key].name
                writes.append(PlannedWrite(keyed, UNCHANGED, {}, name, is_repeat=True))
            else:
                try:
                    first_writes[key] = self._plan_row(keyed, known, old, requested)
                    writes.append(first_writes[key])
                except BadRow as fault:
                    errors.append(fault.at(number))
        return writes, errors

    def store(self, writes: Sequence[PlannedWrite], batch: NameBatch | None = None) -> None:
        """Carry the writes out. The caller has held names_lock since before they were planned."""
        new_by_nid = defaultdict[str, list[tuple[str, str, Record]]](list)
        updates_by_nid = defaultdict[str, list[Update]](list)
        for write in writes:
            row, key, _ = write.keyed
            if write.outcome == CREATED:
                new_by_nid[row.nid].append((key, row.urn, write.values))
            elif write.outcome == UPDATED and write.name:
                depositor_id = write.depositor.pk if write.depositor else None
                update = Update(write.name.pk, write.old, write.values, depositor_id)
                updates_by_nid[row.nid].append(update)
        if not (new_by_nid or updates_by_nid):
            return

        if batch and not batch.pk:  # It is saved only now, so that no empty batch is listed.
            batch.actor = self.by.account
            batch.depositor = self.by.source  # the depositor that is harvested, or None
            batch.save()
        storage = Storage(self.by, batch.pk if batch else None)
        entry_before = _last_entry() if batch else 0
        for nid, names in new_by_nid.items():
            storage.create(self.snapshot(nid).namespace, names)
        for nid, updates in updates_by_nid.items():
            storage.update(self.snapshot(nid).namespace, updates)
        if batch:
            _add_to_batch(batch, writes, entry_before)

    def is_own(self, row: Row, key: str) -> bool:
        """Return whether the actor maintains this name, within any prefix that limits a token."""
        branch = self.snapshot(row.nid).branches.longest(key)
        return (
            branch is not None
            and key.startswith(self.by.limit)
            and self.writer.acts_as_maintainer(branch)
        )

    def moves_at(self, keyed: KeyedRow, depositor: Depositor | None) -> MoveRules:
        """Return the MoveRules that rewrite old addresses when this depositor writes this name."""
        with suppress(BadRow):  # The row cannot be written at all, as `plan` will say.
            if self.snapshot(keyed.row.nid).has_move_rules:
                return self._branch_planner_for(keyed.row, keyed.key).moves_at(keyed.key, depositor)
        return NO_RULES

    def _reserved_for_requests(self, existing: Mapping[str, KnownName]) -> set[int]:
        """Return the primary keys of the names that are reserved for someone's open request.

        Only the answer to that request, a write with `on_request`, may change such a name.
        """
        reserved = [name.pk for name in existing.values() if name.state == "reserved"]
        if self.options.on_request or not reserved:
            return set()
        # A request's `held` is the name that is reserved for it.
        requests = BranchRequest.objects.filter(held__in=reserved)
        return set(requests.values_list("held", flat=True))

    def _with_records(
        self, rows: Sequence[KeyedRow], existing: Mapping[str, KnownName]
    ) -> Iterator[tuple[KeyedRow, KnownName | None, Record | None]]:
        """Yield (keyed, known, old) for each row.

        `old` is None for a new name, and where it is not needed. The values are read for a few
        names at a time, since all of them might fill the memory.
        """
        for start in range(0, len(rows), NAMES_AT_ONCE):
            chunk = rows[start : start + NAMES_AT_ONCE]
            needed = []
            for keyed in chunk:
                known = existing.get(keyed.row.urn)
                # A row in someone else's branch is refused without its stored values. Only a
                # file's row is compared with them first, in `_unchanged_or_refused`.
                if known and (self.options.from_file or self._has_part(keyed.row, known.key)):
                    needed.append(known.pk)
            records = read_records(needed)
            for keyed in chunk:
                known = existing.get(keyed.row.urn)
                yield keyed, known, records.get(known.pk) if known else None

    def _has_part(self, row: Row, key: str) -> bool:
        """Return whether the actor is a maintainer or a depositor of the name's branch."""
        branch = self.snapshot(row.nid).branches.longest(key)
        return branch is not None and self.writer.has_part_in(branch)

    def _plan_row(
        self, keyed: KeyedRow, known: KnownName | None, old: Record | None, requested: set[int]
    ) -> PlannedWrite:
        """Return what one row does, or raise BadRow.

        `requested` has the primary keys of the names that are reserved for open requests.
        """
        row, key, fault = keyed
        if fault and not known:  # A recorded name can be changed even if newer rules refuse it.
            raise BadRow("nonconforming", f"{row.urn} is not valid in “{row.nid}”. {fault}")
        branch_planner = self._branch_planner_for(row, known.key if known else key)
        # Rights come first, since any other error could reveal someone else's reserved name.
        if not self.writer.has_part_in(branch_planner.branch):
            return self._unchanged_or_refused(keyed, branch_planner, known, old)
        depositor = self.writer.depositor_for(row.urn, branch_planner.branch, old)
        given = self._with_successor_and_reason(row.fields, old)
        if known and old:
            write = branch_planner.for_recorded(keyed, given, known, old, depositor)
        elif known:  # The name has just been deleted. Only a preview, with no lock, can see that.
            raise BadRow("exists", f"{row.urn} was deleted while it was being checked.")
        else:
            write = branch_planner.for_new(keyed, given, depositor)
        if known and known.pk in requested and write.outcome != UNCHANGED:
            raise BadRow("held", f"Someone has asked for {row.urn}. Answer their request instead.")

        warnings: list[RowWarning] = []
        if write.outcome == CREATED or write.publishes:
            warnings += advice_on(
                write.urn, branch_planner.snapshot.matcher, key, branch_planner.branch.prefix
            )
        if successor := write.values.get("successor"):
            warnings += self.successors.check(key, successor)
        if warnings:
            return write._replace(advice=[*write.advice, *warnings])
        return write

    def _with_successor_and_reason(self, given: Record, old: Record | None) -> Record:
        """Return a row's fields with two things filled in.

        A new successor gets the spelling under which it is recorded. A withdrawal with no reason
        keeps the name's old reason, or else gets the one that was given for the whole write.
        """
        successor = given.get("successor")
        if successor and not (old and old["successor"] == successor):
            given = given | {"successor": self.successors.spelling(successor)}
        if self.options.reason and given.get("state") == "withdrawn" and not given.get("reason"):
            old_reason = old["reason"] if old else ""
            given = given | {"reason": old_reason or self.options.reason}
        return given

    def _unchanged_or_refused(
        self,
        keyed: KeyedRow,
        branch_planner: BranchPlanner,
        known: KnownName | None,
        old: Record | None,
    ) -> PlannedWrite:
        """Refuse a row in someone else's branch, unless it comes from a file and changes nothing.

        The exception lets a maintainer import their branch's download again, although that also has
        the names of its child branches.
        """
        if self.options.from_file and known and old and known.state != "reserved":
            with suppress(BadRow):
                write = branch_planner.for_recorded(keyed, keyed.row.fields, known, old)
                if write.outcome == UNCHANGED:
                    return write
        raise self.writer.refusal(keyed.row.urn, branch_planner.branch)

    def _branch_planner_for(self, row: Row, key: str) -> BranchPlanner:
        """Return the planner for the branch in which a name lies, or raise BadRow."""
        if not key.startswith(self.by.limit):
            raise BadRow(
                "outside-token",
                f"{row.urn} does not begin with {self.by.limit}, to which this write is limited.",
            )
        snapshot = self.snapshot(row.nid)
        branch = snapshot.branches.longest(key)
        if branch is None:
            raise BadRow(
                "no-branch", f"{row.urn} lies in no branch that is maintained here. Open one first."
            )
        if branch.id not in self.branch_planners:
            self.branch_planners[branch.id] = BranchPlanner(
                snapshot, branch, self.options, self.today
            )
        return self.branch_planners[branch.id]


def _add_to_batch(batch: NameBatch, writes: Sequence[PlannedWrite], entry_before: int) -> None:
    """Add stored writes to a batch's counts, its branches and its range of history entries.

    `entry_before` is the id of the last history entry that existed before these writes.
    """
    counts = Counter(write.outcome for write in writes)
    stored = NameBatch.objects.filter(pk=batch.pk)
    stored.filter(last_entry=0).update(after_entry=entry_before)  # only for its first writes
    stored.update(
        created=F("created") + counts[CREATED],
        updated=F("updated") + counts[UPDATED],
        last_entry=_last_entry(),
    )
    batch.branches.add(*{write.branch.pk for write in writes if write.branch})


def _last_entry() -> int:
    return int(HistoryEntry.objects.aggregate(last=Max("pk"))["last"] or 0)
