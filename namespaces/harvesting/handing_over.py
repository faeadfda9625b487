"""Hand the maintainers' names over to a repository, or take a repository's names back.

A name belongs either to its branch's maintainers or to one repository, its `depositor`. A
repository can change only its own names. So before it is harvested, the names that were imported or
typed in for it must be handed to it. `names.writing.owners` works out the values for each name.

The job runs twice. A preview only counts. The real run then writes one batch, which can be undone,
and leaves out any name that has changed since the preview.
"""

import datetime
import hashlib
from collections import Counter
from contextlib import nullcontext
from typing import Any, NamedTuple

from django.utils import timezone

from namespaces.links.watching import sweep_soon
from namespaces.long_work import Result, refusable_task
from namespaces.models import Depositor, HarvestRun, Name, NameBatch
from namespaces.names.addresses import as_uri, begins_with
from namespaces.names.history import optional_reason
from namespaces.names.prefixes import BadPrefix
from namespaces.names.reading.branch_lookup import key_prefix
from namespaces.names.reading.bulk_queries import windows_of
from namespaces.names.reading.lookup import KnownName
from namespaces.names.writing.deposits import Addresses
from namespaces.names.writing.owners import handed_to, taken_back
from namespaces.names.writing.planner import WritePlanner
from namespaces.names.writing.plans import WriteOptions
from namespaces.names.writing.problems import BadRow
from namespaces.names.writing.rows import KeyedRow, Row
from namespaces.names.writing.steps import Steps, count_of_names, in_steps
from namespaces.names.writing.storage import NAMES_AT_ONCE, Record, read_records
from namespaces.names.writing.values import read_addresses
from namespaces.refusals import Busy, Refused, Stale
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, start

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


def read_choice(depositor: Depositor, choice: HandoverChoice) -> HandoverChoice:
    """Return a choice in its normal form, or refuse it."""
    branch = depositor.branch
    if depositor.is_archive:
        raise Refused(f"“{depositor}” is an archive, which has no names of its own.")
    try:
        prefix = key_prefix(choice.prefix or branch.prefix)
        address = read_addresses([choice.address], "address")[0] if choice.address else ""
    except BadPrefix as fault:
        raise Refused(str(fault), field="start") from None
    except BadRow as fault:
        raise Refused(fault.message, field="address") from None
    if not prefix.startswith(branch.prefix):
        raise Refused(f"Give a beginning within the branch {branch}", field="start")
    return HandoverChoice(prefix, address, choice.takes_back)


def start_handing_over(
    depositor: Depositor, by: Actor, choice: HandoverChoice, reason: str, previewed: str, back: str
) -> Job:
    """Start the job. If `previewed` is "", it is a preview.

    For the real run, `previewed` is the time at which its preview began. `back` is the URL of the
    page that will show the job's report.
    """
    by.require_maintains(depositor.branch)
    assert by.account is not None
    choice = read_choice(depositor, choice)
    reason = optional_reason(reason)
    # The same request has the same key, so asking twice starts only one job.
    identity = ascii((depositor.pk, by.account.pk, choice, previewed)).encode()
    return start(
        hand_over_task,
        by.account,
        f"hand over {hashlib.sha256(identity).hexdigest()}",
        depositor=depositor.pk,
        account=by.account.pk,
        batch=NameBatch.objects.create(actor=by.account, reason=reason).pk if previewed else None,
        previewed=previewed,
        reason=reason,
        back=back,
        **choice._asdict(),
    )


@refusable_task("hand_over_task", "Handing names over")
def hand_over_task(
    progress: Progress,
    depositor: int,
    account: int,
    batch: int | None,
    previewed: str,
    reason: str,
    back: str,
    **choice: Any,
) -> Result:
    """Run the preview if `batch` is None, and otherwise hand the names over in that batch.

    A job's arguments are JSON, so `depositor`, `account` and `batch` are primary keys, and `choice`
    has the fields of a HandoverChoice.
    """
    by = Actor(Account.objects.get(pk=account))
    as_of = datetime.datetime.fromisoformat(previewed) if previewed else timezone.now()
    work = _Handover(depositor, by, HandoverChoice(**choice), as_of)
    if batch is None:
        by.require_still_valid()
        work.run(progress, steps=None)
    else:
        written = NameBatch.objects.get(pk=batch)
        with in_steps(written, by, progress, require=work.require_may_write) as steps:
            work.run(progress, steps)
        written.refresh_from_db()
        sweep_soon(written)  # This brings the link checks up to date.
        # The batch's count includes what an earlier, interrupted attempt of this job has written.
        work.counts["names"] = written.updated
    assert progress.job is not None
    report = {
        # Only a preview reports its time, which the page passes on to the real run.
        "previewed": "" if previewed else as_of.isoformat(),
        "choice": choice,
        "reason": reason,
        "counts": dict(work.counts),
        "samples": work.samples,
        "refusals": work.refusals,
        "batch": batch if work.counts["names"] else None,
    }
    return {"page": f"{back}?job={progress.job.pk}", "report": report}


class _Handover:
    """Goes through the names once. Repeating it is safe, since it skips names already handed over.

    It collects `counts`, `samples` and `refusals` for the report.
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
        records = read_records([name.pk for name in names])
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
        """Return the names that are to pass, and count those that match but are left alone."""
        branches = planner.snapshot(self.nid).branches
        branches.expect([key for _pk, _urn, key, *_ in rows])  # One query reads all their branches.
        old_owner = self.depositor_id if self.choice.takes_back else None  # None: the maintainers
        chosen = []
        for *known, urls, owner, updated in rows:
            name = KnownName(*known)
            if not self._has_the_address(urls):
                continue
            if branches.longest(name.key) != self.depositor.branch:
                if name.state != "reserved":  # Even a count would reveal another branch's secret.
                    self.counts["below"] += 1  # LEFT_ALONE explains this key and the next two.
            elif owner != old_owner:
                if owner != self.depositor_id:  # Otherwise it has been handed over already.
                    self.counts["others"] += 1
            elif updated > self.as_of:
                self.counts["changed"] += 1
            else:
                chosen.append(name)
        return chosen

    def _has_the_address(self, urls: list[str]) -> bool:
        """Return whether a name's URLs pass the filter `choice.address`. All pass an empty one."""
        wanted = self.choice.address
        return not wanted or any(begins_with(as_uri(url), wanted) for url in urls)

    def _owner_change(
        self, index: int, name: KnownName, old: Record, planner: WritePlanner
    ) -> KeyedRow:
        """Return the planner's input that changes a name's owner. `old` has its stored values."""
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


def summary(report: dict[str, Any], depositor: Depositor) -> str:
    """Return what was done, or would be, in a few sentences."""
    counts = Counter[str](report["counts"])
    owner = "the maintainers" if report["choice"]["takes_back"] else f"“{depositor}”"
    is_preview = bool(report["previewed"])  # Only a preview's report has this time.
    verb = "would pass" if is_preview else "passed"
    sentences = [f"{count_of_names(counts['names'])} {verb} to {owner}."]
    for key, why in LEFT_ALONE.items():
        if counts[key]:
            sentences.append(f"Left alone, as {why}: {counts[key]:,}.")
    return " ".join(sentences)
