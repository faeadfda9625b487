"""Move addresses: replace one beginning of URLs by another, in all the names under a branch.

A maintainer does this when a repository moves, say from http://old.example.org/ to
https://example.org/repo/. A move is a job, which writes one batch that can be undone, and leaves a
rule for later writes (see `move_rules`). A preview is the same job with nothing stored.

A depositor can move its own URLs too. A name's `deposits` say which depositor gave each of its
URLs. One deposit is a dict such as {"url": "https://example.org/1", "by": 7}.
"""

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
from namespaces.names.writing.steps import Steps, count_of_names, in_steps
from namespaces.names.writing.storage import Record
from namespaces.names.writing.values import read_addresses
from namespaces.refusals import Busy, NotAllowed, Refused
from namespaces.rights import OPERATOR, Actor
from registry.accounts.models import Account
from registry.database.paging import in_runs
from registry.jobs.models import Job
from registry.jobs.running import Progress, start

from .move_rules import add_rules, maintained_under
from .staying import StayingAddresses
from .watching import sweep_soon

NAMES_AT_ONCE = 2_000
MOST_SHOWN = 10  # samples and refusals in a report
MOST_JOBS_PER_ACCOUNT = 50  # unfinished jobs
# The fields of a KnownName, followed by the name's URLs.
_NAME_COLUMNS = "pk", "urn", "key", "lookup_key", "state", "urls"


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
    # A token can be limited to one prefix. That must contain the branch, or lie within it.
    if not (branch.prefix.startswith(by.limit) or by.limit.startswith(branch.prefix)):
        raise NotAllowed(f"This token is limited to {by.limit}")


def start_move(
    branch: Branch, by: Actor, old: str, new: str, reason: str, *, dry_run: bool, **options: Any
) -> Job:
    """Start the job that moves the addresses, or with `dry_run` only reports what it would do.

    `options` are passed on to `start`, and from there to `move_task`.
    """
    require_may_move(branch, by)
    move = read_move(old, new)
    account = by.account.pk if by.account else None
    reason = optional_reason(reason)
    if by.account and by.account.jobs.filter(finished=None).count() >= MOST_JOBS_PER_ACCOUNT:
        raise Busy(f"You have {MOST_JOBS_PER_ACCOUNT} jobs waiting already. Wait for those first.")
    batch = None
    if not dry_run:
        reason = require_reason(reason, "Say why the addresses move. The reason is public.")
        batch = NameBatch.objects.create(actor=by.account, reason=reason).pk
    # The same move has the same key, so asking twice starts only one job.
    identity = ascii((branch.pk, account, by.limit, move.old, move.new, dry_run)).encode()
    return start(
        move_task,
        by.account,
        f"move {hashlib.sha256(identity).hexdigest()}",
        branch=branch.pk,
        account=account,
        limit=by.limit,
        token=by.token,
        batch=batch,
        old=move.old,
        new=move.new,
        reason=reason,
        **options,
    )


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
    """Move the addresses, and record that in the NameBatch `batch`. Without one, only preview.

    A job's arguments are JSON, so `branch`, `account`, `batch` and `token` are primary keys. No
    account means the operator. `limit` is the token's prefix, and `back` is the page that will show
    the report.
    """
    by = Actor(Account.objects.get(pk=account), limit, token=token) if account else OPERATOR
    within = Branch.objects.get(pk=branch)
    stored_batch = NameBatch.objects.filter(pk=batch).first() if batch else None

    def require_right() -> None:
        require_may_move(Branch.objects.get(pk=branch), by)

    if stored_batch:
        # `steps` opens each transaction, and checks in each that the actor still has the right.
        with in_steps(stored_batch, by, progress, require=require_right) as steps:
            report = _Mover(within, by, AddressMove(old, new), steps).run(progress)
    else:
        by.require_still_valid()
        require_right()
        report = _Mover(within, by, AddressMove(old, new), steps=None).run(progress)
    assert progress.job is not None
    page = f"{back}?job={progress.job.pk}"
    return {"page": page, "report": report | {"old": old, "new": new, "reason": reason}}


class _Mover:
    """Carries out one move, or previews it if `steps` is None.

    If the job is killed, it can safely run again, and moves no address twice.
    """

    def __init__(self, branch: Branch, by: Actor, move: AddressMove, steps: Steps | None) -> None:
        self.branch = branch
        self.by = by
        self.move = move
        self.steps = steps
        self.batch = steps.batch if steps else None
        self.nid = branch.namespace.nid
        self.counts = Counter[str]()  # names that are "moved", "not_yours" or "refused"
        self.samples: list[dict[str, str]] = []
        self.refusals: list[str] = []
        self.depositor_ids: set[int | None] = set()  # the depositors whose URLs have moved
        self.staying = StayingAddresses(move)  # counts the URLs that are left on the old host
        self.prefix = max(branch.prefix, by.limit, key=len)  # the narrower of the two
        self.done_up_to = ""  # the key of the last name that an earlier attempt moved

    def run(self, progress: Progress) -> dict[str, Any]:
        progress.stage("Moving addresses" if self.batch else "Looking for the addresses")
        if self.batch:
            self._resume(self.batch)
            # Add the rule before any name moves. Otherwise a depositor could write an old URL to a
            # name that the move has already passed. A move that matches nothing is probably a
            # mistake, so it gets no rule.
            has_moved_some = self.batch.updated > 0  # in an earlier, interrupted attempt
            if has_moved_some or self._would_move_any(progress):
                with self._step():
                    self._add_rules(self.batch)
        for window in self._windows():
            with self._step():
                names = self._names_to_move(window, self.staying)
                if names:
                    self._move(names)
            progress(len(names))
        if self.batch:
            self.batch.refresh_from_db()
            sweep_soon(self.batch)  # Have link checks look at the new URLs.
        return self._report()

    def _report(self) -> dict[str, Any]:
        moved = self.batch.updated if self.batch else self.counts["moved"]
        depositors = Depositor.objects.filter(pk__in=self.depositor_ids)
        return {
            "dry_run": self.batch is None,
            "moved": moved,
            "not_yours": self.counts["not_yours"],
            "refused": self.counts["refused"],
            "refusals": self.refusals,
            "samples": self.samples,
            "staying": self.staying.count,
            "staying_at": self.staying.by_site(),
            "depositors": [depositor.title for depositor in depositors],
            "sources": self._sources_at_old_address() if moved else [],
            "batch": self.batch.pk if self.batch and self.batch.updated else None,
        }

    def _resume(self, batch: NameBatch) -> None:
        """Find out from the history how far an earlier attempt came, and whose URLs it moved.

        Names are moved in the order of their keys, so the last entry has the highest key.
        """
        entries = HistoryEntry.objects.filter(batch=batch, pk__lte=batch.last_entry)
        rows = entries.values_list("pk", "name__key", "changes")
        for chunk in in_runs(rows, NAMES_AT_ONCE, after=batch.after_entry):
            for _, key, changes in chunk:
                self.done_up_to = key
                # `changes` has the old and the new value of each field that changed.
                before, after = changes.get("deposits", ([], []))
                self._note_depositors(before, after)

    def _note_depositors(self, before: list[Record], after: list[Record]) -> None:
        """Note the depositor ("by") of each deposit that the move has changed."""
        self.depositor_ids.update(deposit.get("by") for deposit in after if deposit not in before)

    def _add_rules(self, batch: NameBatch) -> None:
        """Leave the move's rules, unless they are there. The caller holds the lock."""
        if not batch.move_rules.exists():
            add_rules(self.branch, self.by, self.move, batch)

    def _would_move_any(self, progress: Progress) -> bool:
        """Return whether the move would change at least one name."""
        for window in self._windows():
            names = self._names_to_move(window, staying=None)
            # Try the first name by itself, since that nearly always gives the answer.
            for some in (names[:1], names[1:]):
                _, writes, _ = self._plan(some)
                if any(write.outcome == UPDATED for write in writes):
                    return True
            progress(0)  # This keeps the job's lease.
        return False

    def _windows(self) -> Iterator[Q]:
        """Yield filters that each select the next NAMES_AT_ONCE names, in the order of keys."""
        return windows_of(self.prefix, NAMES_AT_ONCE)

    def _names_to_move(self, window: Q, staying: StayingAddresses | None) -> list[KnownName]:
        """Return the names in a window that have a URL to move.

        If `staying` is given, also add to it the URLs that do not move, for the report.
        """
        on_old_host = self.staying.on_old_host  # a filter for names with a URL on the old host
        candidates = Name.objects.filter(window, on_old_host).exclude(state="withdrawn")
        planner = WritePlanner(self.by, WriteOptions())
        names = []
        for *columns, urls in candidates.order_by("key").values_list(*_NAME_COLUMNS):
            name = KnownName(*columns)
            # `move.takes` says whether the move applies to a URL.
            unmoved = [url for url in urls if not self.move.takes(as_uri(url))]
            if len(unmoved) < len(urls):
                names.append(name)
            if not (staying and unmoved):
                continue
            # A reserved name is private, so its URLs are reported only to its own maintainers.
            row = Row(number=0, nid=self.nid, urn=name.urn, fields={})
            if name.state != "reserved" or planner.is_own(row, name.key):
                staying.note(unmoved)
        return names

    def _step(self) -> AbstractContextManager[None]:
        """Return a transaction that holds the namespace's lock. A preview needs none."""
        return self.steps(self.nid) if self.steps else nullcontext()

    def _plan(
        self, names: list[KnownName]
    ) -> tuple[WritePlanner, list[PlannedWrite], list[RowError]]:
        """Plan the move of these names. An error's `row` is the index of its name."""
        planner = WritePlanner(self.by, WriteOptions(update=True, move=self.move))
        rows = [
            KeyedRow(Row(index, self.nid, name.urn, fields={}), name.key, fault="")
            for index, name in enumerate(names)
        ]
        writes, errors = planner.plan(rows, {name.urn: name for name in names})
        return planner, writes, errors

    def _move(self, names: list[KnownName]) -> None:
        planner, planned, errors = self._plan(names)
        for error in errors:
            self._note_error(names[error.row], error)
        writes = []
        for write in planned:
            if write.outcome != UPDATED:  # Its old URLs belong to another depositor or maintainer.
                self.counts["not_yours"] += 1
            elif write.keyed.key > self.done_up_to:  # Otherwise an earlier attempt has moved it.
                writes.append(write)
        for write in writes:
            self._note_depositors(write.old.get("deposits", []), write.values.get("deposits", []))
            if len(self.samples) < MOST_SHOWN:
                self.samples.append(self._sample(write))
        self.counts["moved"] += len(writes)
        if self.batch and writes:
            # `run` has usually added the rules. It has not if no URL matched when it looked, and
            # someone has written a matching URL since.
            self._add_rules(self.batch)
            planner.store(writes, self.batch)

    def _note_error(self, name: KnownName, error: RowError) -> None:
        if error.code != "not-yours":
            self.counts["refused"] += 1
            if len(self.refusals) < MOST_SHOWN:
                self.refusals.append(f"{name.urn}: {error.message}")
        elif name.state != "reserved":  # Even a count would reveal someone else's reserved name.
            self.counts["not_yours"] += 1

    def _sample(self, write: PlannedWrite) -> dict[str, str]:
        """Return one URL of a name before and after the move, as an example for the report."""
        taken = [url for url in write.old["urls"] if self.move.takes(as_uri(url))]
        # Prefer a URL that has really left the name. A URL that someone else gave may have stayed.
        gone = [url for url in taken if url not in write.values["urls"]]
        old = gone[0] if gone else taken[0]
        return {"urn": write.urn, "old": old, "new": self.move.target_of(as_uri(old))}

    def _sources_at_old_address(self) -> list[str]:
        """Return the titles of the depositors that are still harvested from the old place.

        A move does not change the URL from which a depositor is harvested, so the report warns of
        these. Only the branches that the actor maintains are searched.
        """
        old_host = host_of(self.move.old)
        leaves_host = host_of(self.move.new) != old_host
        branches = maintained_under(self.branch.prefix, self.by)
        titles = []
        for depositor in Depositor.objects.filter(branch__in=branches).exclude(source=""):
            is_left_behind = leaves_host and host_of(depositor.source) == old_host
            if is_left_behind or self.move.takes(depositor.source):
                titles.append(depositor.title)
        return titles


def summary(report: dict[str, Any]) -> str:
    """Return what a move did, or would do, in a few sentences."""
    count = count_of_names(report["moved"])
    text = f"Addresses {'would move' if report['dry_run'] else 'have moved'} in {count}."
    if report["not_yours"]:
        text += f" Left alone, as not yours: {report['not_yours']:,}."
    if report["refused"]:
        text += f" Left alone, as refused: {report['refused']:,}."
    # The stored report of an earlier release has neither "staying" nor "sources".
    if report.get("staying"):
        verb = "would stay" if report["dry_run"] else "stay"
        text += f" Other addresses that {verb} on the old host: {report['staying']:,}."
    if report.get("sources"):
        text += (
            f" A move never changes where a source is harvested, so check whether that has moved "
            f"too: {', '.join(report['sources'])}."
        )
    return text
