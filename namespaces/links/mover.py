"""Carry out a move of addresses: replace one beginning of URLs by another, name by name.

The names under the branch are taken in the order of their keys, one "window" of NAMES_AT_ONCE at a
time. Each window is written in a transaction of its own. If the job is killed, it can safely run
again: the history shows how far it came, so it moves no address twice. That matters because a moved
URL can still match. The move from /1/ to / turns /1/1/a into /1/a, and would turn that into /a.

A move also leaves MoveRules behind, which correct the old URLs if a depositor sends them again.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from django.db.models import Q

from namespaces.models import Branch, HistoryEntry, Name, NameBatch
from namespaces.names.addresses import as_uri
from namespaces.names.reading.bulk_queries import windows_of
from namespaces.names.reading.lookup import KnownName
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import UPDATED, PlannedWrite, WriteOptions
from namespaces.names.writing.problems import RowError
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import Steps
from namespaces.rights import Actor
from registry.database.paging import in_runs
from registry.jobs.running import Progress

from .move_report import MoveReport
from .move_rules import add_rules
from .watching import sweep_soon

NAMES_AT_ONCE = 2_000
# The fields of a KnownName, followed by the name's URLs.
_NAME_COLUMNS = "pk", "urn", "key", "lookup_key", "state", "urls"


class Mover:
    """Carries out one move, or only previews it.

    `steps` opens the transactions, and has the batch that records the move. A preview has neither.
    """

    def __init__(self, branch: Branch, by: Actor, move: AddressMove, steps: Steps | None) -> None:
        self.branch = branch
        self.by = by
        self.move = move
        self.steps = steps
        self.batch = steps.batch if steps else None
        self.nid = branch.namespace.nid
        self.report = MoveReport(branch, by, move)
        self.prefix = max(branch.prefix, by.limit, key=len)  # the narrower of the two
        self.done_up_to = ""  # the key of the last name that an earlier attempt moved

    def run(self, progress: Progress) -> dict[str, Any]:
        """Move the addresses, and return the report."""
        progress.stage("Moving addresses" if self.batch else "Looking for the addresses")
        if self.batch:
            self._resume(self.batch)
            # Add the rules before any name moves. Otherwise a depositor could write an old URL to a
            # name that the move has already passed. A move that matches nothing is probably a
            # mistake, so it gets no rules.
            has_moved_some = self.batch.updated > 0  # in an earlier, interrupted attempt
            if has_moved_some or self._would_move_any(progress):
                with self._transaction():
                    self._add_rules(self.batch)
        for window in self._windows():
            with self._transaction():
                names = self._names_to_move(window, notes_staying=True)
                if names:
                    self._move_names(names)
            progress(len(names))
        if self.batch:
            self.batch.refresh_from_db()
            sweep_soon(self.batch)  # Have link checks look at the new URLs.
        return self.report.as_data(self.batch)

    def _resume(self, batch: NameBatch) -> None:
        """Find out from the history how far an earlier attempt came, and whose URLs it moved.

        Names are moved in the order of their keys, so the last entry has the highest key.
        """
        # The batch's entries have ids above `after_entry`, up to `last_entry`. Giving that range
        # saves a search of the whole history.
        entries = HistoryEntry.objects.filter(batch=batch, pk__lte=batch.last_entry)
        rows = entries.values_list("pk", "name__key", "changes")
        for chunk in in_runs(rows, NAMES_AT_ONCE, after=batch.after_entry):
            for _, key, changes in chunk:
                self.done_up_to = key
                # `changes` has the old and the new value of each field that changed. The field
                # "deposits" says which depositor gave each URL.
                before, after = changes.get("deposits", ([], []))
                self.report.note_depositors(before, after)

    def _add_rules(self, batch: NameBatch) -> None:
        """Leave the move's rules, unless they are there. The caller holds the lock."""
        if not batch.move_rules.exists():
            add_rules(self.branch, self.by, self.move, batch)

    def _would_move_any(self, progress: Progress) -> bool:
        """Return whether the move would change at least one name."""
        for window in self._windows():
            names = self._names_to_move(window, notes_staying=False)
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

    def _names_to_move(self, window: Q, *, notes_staying: bool) -> list[KnownName]:
        """Return the names in a window that have a URL to move.

        With `notes_staying`, also note in the report the URLs that stay on the old host.
        """
        staying = self.report.staying
        on_old_host = staying.on_old_host  # a filter for names with a URL on the old host
        candidates = Name.objects.filter(window, on_old_host).exclude(state="withdrawn")
        planner = WritePlanner(self.by, WriteOptions())
        names = []
        for *columns, urls in candidates.order_by("key").values_list(*_NAME_COLUMNS):
            name = KnownName(*columns)
            # `move.takes` says whether the move applies to a URL.
            unmoved = [url for url in urls if not self.move.takes(as_uri(url))]
            if len(unmoved) < len(urls):
                names.append(name)
            if not (notes_staying and unmoved):
                continue
            # A reserved name is private, so its URLs are reported only to its own maintainers.
            row = Row(number=0, nid=self.nid, urn=name.urn, fields={})
            if name.state != "reserved" or planner.is_own(row, name.key):
                staying.note(unmoved)
        return names

    def _transaction(self) -> AbstractContextManager[None]:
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

    def _move_names(self, names: list[KnownName]) -> None:
        planner, planned, errors = self._plan(names)
        for error in errors:
            self.report.note_error(names[error.row], error)
        writes = []
        for write in planned:
            if write.outcome != UPDATED:  # Its old URLs belong to another depositor or maintainer.
                self.report.counts["not_yours"] += 1
            elif write.keyed.key > self.done_up_to:  # Otherwise an earlier attempt has moved it.
                writes.append(write)
        self.report.note_moved(writes)
        if self.batch and writes:
            # `run` has usually added the rules. It has not if no URL matched when it looked, and
            # someone has written a matching URL since.
            self._add_rules(self.batch)
            planner.store(writes, self.batch)
