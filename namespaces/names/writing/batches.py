"""Decide what writing a name does, and write a batch of them: all, or nothing."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from namespaces.locks import names_lock
from namespaces.models import Branch, Name, NameState
from namespaces.models.name_fields import BLANK, BY_KEY, TOMBSTONE
from namespaces.names.reading.lookup import KnownName, recorded
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.passages.memory import Memory
from namespaces.refusals import Refused
from namespaces.rights import Actor
from urnkit.urn import limits

from .rows import BadRow, Problem, Row, RowsRefused, key_and_fault, read_row
from .storage import NAMES_AT_ONCE, create_names, update_names

CREATED, UPDATED, UNCHANGED = "created", "updated", "unchanged"
FORBIDDEN = {"not-yours", "outside-token"}
CONFLICTS = {"exists", "withdrawn", "state-change", "duplicate", "list-not-loaded"}


class KeyedRow(NamedTuple):
    """A row with what its namespace's rules make of it."""

    row: Row
    key: str
    fault: str


class PlannedWrite(NamedTuple):
    """What will be done for one row. `values` is all of a new name, or what changes in an old."""

    keyed: KeyedRow
    outcome: str
    values: dict[str, Any]
    name: KnownName | None = None
    is_repeat: bool = False  # an earlier row says exactly the same

    @property
    def urn(self) -> str:
        return self.name.urn if self.name else self.keyed.row.urn


class Batch:
    """The rules of one write: who writes, whether they may update, and whether from a file."""

    def __init__(self, by: Actor, *, update: bool = False, from_file: bool = False) -> None:
        self.by, self.update, self.from_file = by, update, from_file
        self._snapshots: dict[str, NamespaceSnapshot | Refused] = {}
        self._maintained: dict[int, bool] = {}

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

    def rekeyed(self, rows: list[KeyedRow], before: "Batch") -> list[KeyedRow]:
        """Return the rows that an earlier batch has keyed, by the rules that this one sees."""
        nids = {each.row.nid for each in rows}
        is_same = all(self.snapshot(nid).digest == before.snapshot(nid).digest for nid in nids)
        return rows if is_same else [self.keyed(each.row) for each in rows]

    def plan(self, rows: Sequence[KeyedRow]) -> tuple[list[PlannedWrite], list[Problem]]:
        """Return a write for each row that can be written, and a problem for each that cannot."""
        existing = recorded({each.row.urn: each.key for each in rows})
        for nid in {each.row.nid for each in rows}:
            self.snapshot(nid).require_keyed()
            self.snapshot(nid).branches.expect([each.key for each in rows if each.row.nid == nid])
        writes, problems = [], []
        first: dict[str, PlannedWrite] = {}
        unit = "line" if self.from_file else "row"
        for each, known, name in self._with_names(rows, existing):
            try:
                identity = known.key if known else each.key
                if identity in first:
                    writes.append(_repeated(each, first[identity], unit))
                else:
                    write = self._planned(each, known, name)
                    self._require_not_taken_down(write)
                    writes.append(first.setdefault(identity, write))
            except BadRow as fault:
                problems.append(fault.at(each.row.number))
        return writes, problems

    def _with_names(
        self, rows: Sequence[KeyedRow], existing: Mapping[str, KnownName]
    ) -> Iterator[tuple[KeyedRow, KnownName | None, Name | None]]:
        """Yield each row with its recorded name, of which only a few are read at a time."""
        for start in range(0, len(rows), NAMES_AT_ONCE):
            some = [
                (each, existing.get(each.row.urn)) for each in rows[start : start + NAMES_AT_ONCE]
            ]
            wanted = [
                known.pk for each, known in some if known and self._is_own(each.row, known.key)
            ]
            names = Name.objects.in_bulk(wanted)
            yield from (
                (each, known, names.get(known.pk) if known else None) for each, known in some
            )

    def store(self, writes: Iterable[PlannedWrite]) -> None:
        """Carry the writes out. The caller has held names_lock since before they were planned."""
        new: dict[str, list[tuple[str, str, dict[str, Any]]]] = {}
        changed = []
        for (row, key, _), outcome, values, name, _ in writes:
            if outcome == CREATED:
                new.setdefault(row.nid, []).append((key, row.urn, values))
            elif outcome == UPDATED and name:
                changed.append((name.pk, values))
        for nid, names in new.items():
            create_names(self.snapshot(nid).namespace, self.by, names)
        update_names(self.by, changed)

    def _planned(self, keyed: KeyedRow, known: KnownName | None, name: Name | None) -> PlannedWrite:
        row, key, fault = keyed
        if fault and not known:
            raise BadRow("nonconforming", f"{row.urn} is not valid in “{row.nid}”. {fault}")
        # Asked before anything is said of the name, which may be someone else's reserved one.
        branch = self._own_branch(row, known.key if known else key)
        if (successor := row.fields.get("successor", "")).startswith(f"urn:{row.nid}:") and (
            key_and_fault(successor, row.nid, self.snapshot(row.nid).matcher)[0] == key
        ):
            raise BadRow("successor-invalid", "A name cannot be its own successor.", "successor")
        if known:
            if name is None:  # Only a check, which holds no lock, can find this.
                raise BadRow("exists", f"{row.urn} was deleted while it was being checked.")
            return self._planned_for_existing(keyed, name)._replace(name=known)
        if branch.awaits_list and not self.from_file:
            message = (
                f"{branch} has changed hands, and takes no new names until a maintainer has "
                "uploaded its list and confirmed that."
            )
            raise BadRow("list-not-loaded", message)
        self._require_open(row)
        values = BLANK | row.fields
        _require_consistent(values)
        return PlannedWrite(keyed, CREATED, values)

    def _planned_for_existing(self, keyed: KeyedRow, name: Name) -> PlannedWrite:
        row = keyed.row
        # Without an update, silence says "empty": otherwise a bare URN would match anyone's name.
        said = row.fields if self.update else BLANK | row.fields
        changes = {key: value for key, value in said.items() if getattr(name, key) != value}
        if not changes:
            return PlannedWrite(keyed, UNCHANGED, {})
        spelt = "" if name.urn == row.urn else f", as {name.urn}"
        if name.state == NameState.WITHDRAWN and not (
            self.update and all(BY_KEY[key].on_tombstone for key in changes)
        ):
            raise BadRow(
                "withdrawn",
                f"{row.urn} has been withdrawn{spelt}, and a name is never given out again.",
            )
        if not self.update:
            differs = ", ".join(changes)
            raise BadRow(
                "exists",
                f"{row.urn} is already {name.state}{spelt}, and this differs in: {differs}. "
                "Choose another name, or ask for an update.",
            )
        state = changes.get("state", name.state)
        if state != name.state and (name.state, state) not in (
            ("reserved", "assigned"),
            ("assigned", "withdrawn"),
        ):
            raise BadRow(
                "state-change", f"{row.urn} is {name.state}, so it cannot become {state}.", "state"
            )
        if "state" in changes and not name.is_public:
            self._require_open(row)
        if keyed.fault and "state" in changes and not name.is_public:
            raise BadRow(
                "nonconforming",
                f"{row.urn} is no longer valid, so it cannot be assigned. {keyed.fault}",
            )
        _require_consistent({key: getattr(name, key) for key in BY_KEY} | changes)
        return PlannedWrite(keyed, UPDATED, changes)

    def _require_open(self, row: Row) -> None:
        try:
            self.snapshot(row.nid).require_takes_names()
        except Refused as refusal:
            raise BadRow("namespace-obsolete", str(refusal)) from None

    @cached_property
    def _memory(self) -> Memory:
        return Memory()

    def _require_not_taken_down(self, write: PlannedWrite) -> None:
        """Ask what saving a model would ask, since names are stored without one."""
        if self._memory.by_start:
            for key, value in (write.values | ({} if write.name else {"urn": write.urn})).items():
                if key != "state" and (refusal := self._memory.refusal(value)):
                    raise BadRow("taken-down", refusal, key)

    def _is_own(self, row: Row, key: str) -> bool:
        try:
            return bool(self._own_branch(row, key))
        except BadRow:
            return False

    def _own_branch(self, row: Row, key: str) -> Branch:
        if not key.startswith(self.by.limit):
            raise BadRow(
                "outside-token",
                f"{row.urn} does not begin with {self.by.limit}, to which this write is limited.",
            )
        branch = self.snapshot(row.nid).branches.longest(key)
        if branch is None:
            raise BadRow(
                "no-branch", f"{row.urn} lies in no branch that is maintained here. Open one first."
            )
        if (is_maintained := self._maintained.get(branch.id)) is None:
            is_maintained = self._maintained[branch.id] = self.by.maintains(branch)
        if not is_maintained:
            raise BadRow(
                "not-yours", f"{row.urn} lies in the branch {branch}, which you do not maintain."
            )
        return branch


def write_names(
    given: Sequence[Mapping[str, Any]], by: Actor, *, update: bool = False, dry_run: bool = False
) -> list[PlannedWrite]:
    """Write every name, or raise RowsRefused and write none. Return the writes in order."""
    require_few_enough(given)
    rows, problems = [], []
    # Keys are made before the lock is taken, and again only if the rules change meanwhile.
    before = Batch(by)
    for number, each in enumerate(given, 1):
        try:
            rows.append(before.keyed(read_row(number, each)))
        except BadRow as fault:
            problems.append(fault.at(number))
    with names_lock(*{each.row.nid for each in rows}):
        batch = Batch(by, update=update)
        writes, refused = batch.plan(batch.rekeyed(rows, before))
        if problems or refused:
            raise RowsRefused(sorted(problems + refused))
        if not dry_run:
            batch.store(writes)
    return writes


def require_few_enough(given: Sequence[object]) -> None:
    if len(given) > limits.BATCH_SIZE:
        raise Refused(f"One call is limited to {limits.BATCH_SIZE:,} names.")


def _repeated(keyed: KeyedRow, first: PlannedWrite, unit: str) -> PlannedWrite:
    row, earlier = keyed.row, first.keyed.row
    if (row.urn, row.fields) != (earlier.urn, earlier.fields):
        how = "says something else of it" if row.urn == earlier.urn else f"spells it {earlier.urn}"
        raise BadRow(
            "duplicate",
            f"{row.urn} is also in {unit} {earlier.number}, which {how}. Keep one of the two.",
        )
    return PlannedWrite(keyed, UNCHANGED, {}, first.name, is_repeat=True)


def _require_consistent(values: Mapping[str, Any]) -> None:
    state = values["state"]
    if state == "withdrawn" and not values["reason"]:
        raise BadRow("reason-missing", "A withdrawn name needs a reason.", "reason")
    if state != "withdrawn" and any(values[field.key] for field in TOMBSTONE):
        raise BadRow("not-withdrawn", "Only a withdrawn name has a reason or a successor.", "state")
    if state == "reserved" and values.get("assigned"):
        raise BadRow("not-assigned", "A reserved name has no day of assignment.", "state")
