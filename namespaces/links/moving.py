"""Replace one beginning of addresses by another, in the names under a branch."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django.db.models import Q

from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, Depositor, HistoryEntry, Name, NameBatch
from namespaces.names.addresses import as_uri, host_of
from namespaces.names.history import optional_reason, require_reason
from namespaces.names.reading.listing import windows_of
from namespaces.names.reading.lookup import KnownName
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.batches import WritePlanner
from namespaces.names.writing.outcomes import UPDATED, PlannedWrite, WriteOptions
from namespaces.names.writing.problems import BadRow, RowError
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import Steps, in_steps
from namespaces.names.writing.storage import Record
from namespaces.names.writing.values import read_addresses
from namespaces.refusals import Busy, NotAllowed, Refused
from namespaces.rights import OPERATOR, Actor
from registry.accounts.models import Account
from registry.database.paging import in_runs
from registry.jobs.models import Job
from registry.jobs.running import Progress, start

from .move_rules import add_rules, maintained_under
from .staying import Staying
from .watching import sweep_soon

NAMES_AT_ONCE = 2_000
MOST_SHOWN = 10
MOST_WAITING = 50  # jobs of one account
_COLUMNS = "pk", "urn", "key", "lookup_key", "state", "urls"


def read_move(old: str, new: str) -> AddressMove:
    """Return the move in its normal form, or refuse it."""
    move = AddressMove(_read_beginning(old, "old"), _read_beginning(new, "new")).with_even_slashes()
    if move.old == move.new:
        raise Refused("The new beginning is the same as the old one.", field="new")
    return move


def _read_beginning(text: str, field: str) -> str:
    try:
        return read_addresses([text], field)[0]
    except BadRow as fault:
        raise Refused(fault.message, field=field) from None


def require_may_move(branch: Branch, by: Actor) -> None:
    if not (by.maintains(branch) or by.depositors_in(branch)):
        raise NotAllowed(f"Only a maintainer or a depositor of {branch} can move addresses there.")
    if not (branch.prefix.startswith(by.limit) or by.limit.startswith(branch.prefix)):
        raise NotAllowed(f"This token is limited to {by.limit}")


def start_move(
    branch: Branch, by: Actor, old: str, new: str, reason: str, *, dry_run: bool, **options: Any
) -> Job:
    """Start the job that moves the addresses, or that only reports what it would do."""
    require_may_move(branch, by)
    move, account = read_move(old, new), by.account.pk if by.account else None
    reason = optional_reason(reason)
    if by.account and by.account.jobs.filter(finished=None).count() >= MOST_WAITING:
        raise Busy(f"You have {MOST_WAITING} jobs waiting already. Wait for those first.")
    batch = None
    if not dry_run:
        reason = require_reason(reason, "Say why the addresses move. The reason is public.")
        batch = NameBatch.objects.create(actor=by.account, reason=reason).pk
    same = ascii((branch.pk, account, by.limit, move.old, move.new, dry_run)).encode()
    arguments: dict[str, Any] = {
        "branch": branch.pk,
        "account": account,
        "limit": by.limit,
        "token": by.token,
        "batch": batch,
    }
    arguments |= {"old": move.old, "new": move.new, "reason": reason}
    key = f"move {hashlib.sha256(same).hexdigest()}"
    return start(move_task, by.account, key, **arguments, **options)


@refusable_task("move_task", "Moving addresses")
def move_task(
    progress: Progress,
    branch: int,
    account: int | None,
    limit: str,
    batch: int | None,
    old: str,
    new: str,
    reason: str,
    back: str = "",
    token: int | None = None,
) -> Result:
    by = Actor(Account.objects.get(pk=account), limit, token=token) if account else OPERATOR
    within, written = Branch.objects.get(pk=branch), NameBatch.objects.filter(pk=batch or 0).first()

    def require_right() -> None:
        require_may_move(Branch.objects.get(pk=branch), by)

    if written:
        with in_steps(written, by, progress, require=require_right) as step:
            report = _Mover(within, by, AddressMove(old, new), step).run(progress)
    else:
        by.require_still_valid()
        require_right()
        report = _Mover(within, by, AddressMove(old, new), None).run(progress)
    assert progress.job is not None
    page = f"{back}?job={progress.job.pk}"
    return {"page": page, "report": report | {"old": old, "new": new, "reason": reason}}


class _Mover:
    """One move, or with no `steps` its preview. It can begin again, and moves nothing twice."""

    def __init__(self, branch: Branch, by: Actor, move: AddressMove, steps: Steps | None) -> None:
        self.branch, self.by, self.move, self.steps = branch, by, move, steps
        self.batch = steps.batch if steps else None
        self.counts, self.samples, self.faults = Counter[str](), list[Any](), list[str]()
        self.givers: set[int | None] = set()  # the depositors whose addresses have moved
        self.nid, self.staying = branch.namespace.nid, Staying(move)
        self.prefix = max(branch.prefix, by.limit, key=len)
        self.done_up_to = ""  # the key of the last name that an earlier attempt moved

    def run(self, progress: Progress) -> dict[str, Any]:
        progress.stage("Moving addresses" if self.batch else "Looking for the addresses")
        if self.batch:
            self._recall(self.batch)
            # The rule comes before any name moves, so that no depositor writes behind the move.
            # A move of nothing is probably a slip, and leaves none.
            if self.batch.updated or self._would_move_any(progress):
                with self._step():
                    self._add_rules(self.batch)
        for window in self._windows():
            with self._step():
                found = self._found_in(window, self.staying)
                if found:
                    self._take(found)
            progress(len(found))
        if self.batch:
            self.batch.refresh_from_db()
            sweep_soon(self.batch)
        moved = self.batch.updated if self.batch else self.counts["moved"]
        return {
            "dry_run": self.batch is None,
            "moved": moved,
            "not_yours": self.counts["not_yours"],
            "refused": self.counts["refused"],
            "refusals": self.faults,
            "samples": self.samples,
            "staying": self.staying.count,
            "staying_at": self.staying.by_site(),
            "depositors": [each.title for each in Depositor.objects.filter(pk__in=self.givers)],
            "sources": self._sources_at_old_address() if moved else [],
            "batch": self.batch.pk if self.batch and self.batch.updated else None,
        }

    def _recall(self, batch: NameBatch) -> None:
        """Learn what an earlier attempt did. It went through the names in the order of keys."""
        entries = HistoryEntry.objects.filter(batch=batch, pk__lte=batch.last_entry)
        rows = entries.values_list("pk", "name__key", "changes")
        for some in in_runs(rows, NAMES_AT_ONCE, after=batch.after_entry):
            for _, key, changes in some:
                self.done_up_to = key
                self._note_givers(*changes.get("deposits", ([], [])))

    def _note_givers(self, before: list[Record], after: list[Record]) -> None:
        self.givers.update(each.get("by") for each in after if each not in before)

    def _add_rules(self, batch: NameBatch) -> None:
        """Leave the move's rules, unless they are there. The caller holds the lock."""
        if not batch.move_rules.exists():
            add_rules(self.branch, self.by, self.move, batch)

    def _would_move_any(self, progress: Progress) -> bool:
        for window in self._windows():
            found = self._found_in(window, None)
            for some in (found[:1], found[1:]):  # The first name nearly always settles it.
                _, writes, _ = self._plan(some)
                if any(each.outcome == UPDATED for each in writes):
                    return True
            progress(0)
        return False

    def _windows(self) -> Iterator[Q]:
        return windows_of(self.prefix, NAMES_AT_ONCE)

    def _found_in(self, window: Q, staying: Staying | None) -> list[KnownName]:
        """Return the names with an address that moves. Tell `staying` of the other addresses."""
        names = Name.objects.filter(window, self.staying.on_old_host).exclude(state="withdrawn")
        found, now = [], WritePlanner(self.by, WriteOptions())
        for *columns, urls in names.order_by("key").values_list(*_COLUMNS):
            name = KnownName(*columns)
            others = [url for url in urls if not self.move.takes(as_uri(url))]
            if len(others) < len(urls):
                found.append(name)
            if not (staying and others):
                continue
            # A reserved name may be someone else's secret.
            if name.state != "reserved" or now.is_own(Row(0, self.nid, name.urn, {}), name.key):
                staying.note(others)
        return found

    def _step(self) -> AbstractContextManager[None]:
        return self.steps(self.nid) if self.steps else nullcontext()

    def _plan(
        self, found: list[KnownName]
    ) -> tuple[WritePlanner, list[PlannedWrite], list[RowError]]:
        now = WritePlanner(self.by, WriteOptions(update=True, move=self.move))
        rows = [KeyedRow(Row(n, self.nid, e.urn, {}), e.key, "") for n, e in enumerate(found)]
        return now, *now.plan(rows, {each.urn: each for each in found})

    def _take(self, found: list[KnownName]) -> None:
        now, writes, problems = self._plan(found)
        for problem in problems:
            name = found[problem.row]
            if problem.code != "not-yours":
                self.counts["refused"] += 1
                if len(self.faults) < MOST_SHOWN:
                    self.faults.append(f"{name.urn}: {problem.message}")
            elif name.state != "reserved":  # That would be someone else's secret.
                self.counts["not_yours"] += 1
        self.counts["not_yours"] += sum(each.outcome != UPDATED for each in writes)
        writes = [e for e in writes if e.outcome == UPDATED and e.keyed.key > self.done_up_to]
        for write in writes:
            self._note_givers(write.old.get("deposits", []), write.values.get("deposits", []))
        self.counts["moved"] += len(writes)
        self.samples += map(self._sample, writes[: MOST_SHOWN - len(self.samples)])
        if self.batch and writes:
            self._add_rules(self.batch)  # The first old address may have come only just now.
            now.store(writes, self.batch)

    def _sample(self, write: PlannedWrite) -> dict[str, str]:
        taken = [url for url in write.old["urls"] if self.move.takes(as_uri(url))]
        old = min(taken, key=write.values["urls"].__contains__)
        return {"urn": write.urn, "old": old, "new": self.move.target_of(as_uri(old))}

    def _sources_at_old_address(self) -> list[str]:
        """Return the titles of the actor's sources whose own address may have to change too."""
        old_host = host_of(self.move.old)
        leaves_host = host_of(self.move.new) != old_host
        branches = maintained_under(self.branch.prefix, self.by)
        return [
            each.title
            for each in Depositor.objects.filter(branch__in=branches).exclude(source="")
            if self.move.takes(each.source) or (leaves_host and host_of(each.source) == old_host)
        ]


def summary(report: dict[str, Any]) -> str:
    """Return what a move did, or would do, in a few sentences."""
    count = f"{report['moved']:,} name{'s' * (report['moved'] != 1)}"
    said = f"Addresses {'would move' if report['dry_run'] else 'have moved'} in {count}."
    if report["not_yours"]:
        said += f" Left alone, as not yours: {report['not_yours']:,}."
    if report["refused"]:
        said += f" Left alone, as refused: {report['refused']:,}."
    # A job that ended before an upgrade has neither of these.
    if report.get("staying"):
        verb = "would stay" if report["dry_run"] else "stay"
        said += f" Other addresses that {verb} on the old host: {report['staying']:,}."
    if report.get("sources"):
        said += (
            f" A move never changes where a source is harvested, so check whether that has moved "
            f"too: {', '.join(report['sources'])}."
        )
    return said
