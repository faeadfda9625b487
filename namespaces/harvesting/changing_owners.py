"""Go through a branch's names, and hand the chosen ones over to a repository, or take them back.

A name's owner is either the maintainers or one repository, its `depositor`. The names are read in
windows of a fixed size. In each window, `_chosen_among` picks the names, `_owner_change` makes a
row with each one's new values, and a WritePlanner checks and stores the rows. A preview does the
same, but stores nothing. `handing_over` has the job that runs this.
"""

import datetime
from collections import Counter
from contextlib import nullcontext
from typing import Any, NamedTuple

from namespaces.models import Depositor, HarvestRun, Name, NameBatch
from namespaces.names.addresses import as_uri, begins_with
from namespaces.names.reading.bulk_queries import windows_of
from namespaces.names.reading.lookup import KnownName
from namespaces.names.writing.deposits import Addresses
from namespaces.names.writing.owners import handed_to, taken_back
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import WriteOptions
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import Steps
from namespaces.names.writing.storage import NAMES_AT_ONCE, Record, read_records
from namespaces.refusals import Busy, Stale
from namespaces.rights import Actor
from registry.jobs.running import Progress

from .runs import job_of

MOST_SHOWN = 10
# The five fields of a KnownName, and then three more that decide whether the name is handed over.
_NAME_COLUMNS = "pk", "urn", "key", "lookup_key", "state", "urls", "depositor", "updated"
# The reasons for which a name is left alone. Each has a count in the report, and these words.
LEFT_ALONE = {
    "others": "another depositor’s",
    "below": "in a branch within this one",
    "changed": "new or changed since the preview",
    "refused": "refused",
}


class HandoverChoice(NamedTuple):
    """Which names are handed over, and in which direction."""

    prefix: str = ""  # how their keys begin
    address: str = ""  # how one of their addresses begins
    takes_back: bool = False  # True if they go from the repository back to the maintainers


class Handover:
    """Goes through the names once. Repeating it is safe, since it skips names already handed over.

    It collects `counts`, `samples` and `refusals` for the report. The keys of `counts` are:

    - "names": the names that get a new owner.
    - "passing": those of their addresses that pass to the new owner too.
    - "staying": those of their addresses that the maintainers have both before and after.
    - The keys of LEFT_ALONE.
    """

    def __init__(
        self, depositor: int, by: Actor, choice: HandoverChoice, as_of: datetime.datetime
    ) -> None:
        self.depositor_id = depositor
        self.by = by
        self.choice = choice
        self.as_of = as_of  # when the preview began
        self.counts = Counter[str]()
        self.samples: list[dict[str, Any]] = []
        self.refusals: list[str] = []
        self.read_depositor()

    def read_depositor(self) -> None:
        """Read the depositor afresh, and require that the actor still maintains its branch."""
        found = (
            Depositor.objects.select_related("branch__namespace")
            .filter(pk=self.depositor_id)
            .first()
        )
        if found is None:
            raise Stale("This depositor has been removed.")
        self.by.require_maintains(found.branch)
        self.depositor = found
        self.nid = found.branch.namespace.nid

    def require_may_write(self) -> None:
        """Raise Refused unless the names may be written now. It runs before each transaction."""
        self.read_depositor()
        # Refuse to write while a harvest runs. That harvest may already have refused these names,
        # since they were not the repository's. At its end it would mark the repository as read in
        # full, so the next harvest would not try their records again.
        runs = self.depositor.runs.filter(outcome=HarvestRun.Outcome.RUNNING, is_preview=False)
        if runs.exists() and job_of(self.depositor):
            raise Busy(f"“{self.depositor}” is being harvested.")

    def run(self, progress: Progress, steps: Steps | None) -> None:
        """Hand the names over, in the transactions that `steps` opens. With None, only count."""
        progress.stage("Handing names over" if steps else "Looking for the names")
        # Withdrawn names are skipped, since no repository can change them anyway. Reserved names
        # are secret, so they can be taken back, but are never handed to a repository.
        if self.choice.takes_back:
            names = Name.objects.filter(depositor=self.depositor_id).exclude(state="withdrawn")
        else:
            names = Name.objects.filter(state="assigned")
        # Each window is a filter that selects the next NAMES_AT_ONCE names.
        for window in windows_of(self.choice.prefix, NAMES_AT_ONCE):
            with steps(self.nid) if steps else nullcontext():
                rows = list(names.filter(window).order_by("key").values_list(*_NAME_COLUMNS))
                self._hand_over(rows, steps.batch if steps else None)
            progress(len(rows))

    def _hand_over(self, rows: list[Any], batch: NameBatch | None) -> None:
        """Handle one window. Each row has the _NAME_COLUMNS. With no batch, nothing is stored."""
        planner = WritePlanner(self.by, WriteOptions(update=True))
        names = self._chosen_among(rows, planner)
        records = read_records([name.pk for name in names])  # by id, a dict of the stored values
        # A preview holds no lock, so a reserved name may have been deleted since `rows` was read.
        names = [name for name in names if name.pk in records]
        changes = [
            self._owner_change(index, name, records[name.pk], planner)
            for index, name in enumerate(names)
        ]
        writes, errors = planner.plan(changes, {name.urn: name for name in names})
        self.counts.update(names=len(writes), refused=len(errors))
        self.refusals += [error.message for error in errors[: MOST_SHOWN - len(self.refusals)]]
        for write in writes:
            assert write.name is not None
            self._describe(write.urn, records[write.name.pk], write.values)
        if batch and writes:
            planner.store(writes, batch)
            if not self.choice.takes_back:
                # Earlier harvests refused these names' records, so make the next read everything.
                Depositor.objects.filter(pk=self.depositor_id).update(read_in_full=None)

    def _chosen_among(self, rows: list[Any], planner: WritePlanner) -> list[KnownName]:
        """Return the names that are to change owner, and count those that are left alone."""
        branches = planner.snapshot(self.nid).branches
        branches.expect([key for _pk, _urn, key, *_ in rows])  # One query reads all their branches.
        # An owner is a depositor's id, or None for the maintainers.
        giving_owner = self.depositor_id if self.choice.takes_back else None
        chosen = []
        for *name_fields, urls, owner, updated in rows:
            name = KnownName(*name_fields)
            if not self._has_the_address(urls):
                continue
            # A name belongs to the branch with the longest prefix that matches its key.
            if branches.longest(name.key) != self.depositor.branch:
                if name.state != "reserved":  # Even a count would reveal another branch's secret.
                    self.counts["below"] += 1  # LEFT_ALONE explains this key and the next two.
            elif owner != giving_owner:
                if owner != self.depositor_id:  # Otherwise it has been handed over already.
                    self.counts["others"] += 1
            elif updated > self.as_of:
                self.counts["changed"] += 1
            else:
                chosen.append(name)
        return chosen

    def _has_the_address(self, urls: list[str]) -> bool:
        """Return whether one of the URLs begins with `choice.address`, or that is empty."""
        wanted = self.choice.address
        return not wanted or any(begins_with(as_uri(url), wanted) for url in urls)

    def _owner_change(
        self, index: int, name: KnownName, old: Record, planner: WritePlanner
    ) -> KeyedRow:
        """Return the planner's input that changes a name's owner. `old` has its stored values."""
        # The row starts with no fields, since `moves_at` needs a row before the values are known.
        # `moves_at` gives the moves (old URL prefix to new) that apply to this name.
        keyed = KeyedRow(Row(index, self.nid, name.urn, {}), name.key, fault="")
        if self.choice.takes_back:
            values = taken_back(old)
        else:
            values = handed_to(self.depositor, old, planner.moves_at(keyed, self.depositor))
        return keyed._replace(row=keyed.row._replace(fields=values))

    def _describe(self, urn: str, old: Record, changes: Record) -> None:
        """Note which addresses change hands with a name, and which stay the maintainers'."""
        # These are the maintainers' own addresses, before and after the change.
        before = Addresses(old, depositor=None).own
        after = Addresses(old | changes, depositor=None).own
        # An address changes hands if it is the maintainers' in only one of the two lists.
        passing = [url for url in before + after if (url in before) != (url in after)]
        staying = [url for url in before if url in after]
        self.counts.update(passing=len(passing), staying=len(staying))
        if len(self.samples) < MOST_SHOWN:
            self.samples.append({"urn": urn, "passing": passing, "staying": staying})
