"""Hand the maintainers' names over to a repository, or take a repository's names back.

A name belongs either to its branch's maintainers or to one repository, its `depositor`. A
repository can change only its own names. So before it is harvested, the names that were imported or
typed in for it must be handed to it. `changing_owners` goes through the names.

The job runs twice. A preview only counts. The real run then writes one batch, which can be undone,
and leaves out any name that has changed since the preview. For that, the preview's time is passed
from its report to the real run's arguments. Both call it `previewed`:

- The preview is started with previewed="", and reports {"previewed": "2024-05-01T12:00…"}.
- The real run is started with previewed="2024-05-01T12:00…", and reports {"previewed": ""}.
"""

import datetime
import hashlib
from collections import Counter
from typing import Any

from django.utils import timezone

from namespaces.links.watching import sweep_soon
from namespaces.long_work import Result, refusable_task
from namespaces.models import Depositor, NameBatch
from namespaces.names.history import optional_reason
from namespaces.names.prefixes import BadPrefix
from namespaces.names.reading.branch_lookup import key_prefix
from namespaces.names.writing.problems import BadRow
from namespaces.names.writing.steps import count_of_names, in_steps
from namespaces.names.writing.values import read_addresses
from namespaces.refusals import Refused
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, start

from .changing_owners import LEFT_ALONE, Handover, HandoverChoice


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
    # Only the real run gets a batch. It is made here, so a retried job goes on in the same one.
    batch = NameBatch.objects.create(actor=by.account, reason=reason) if previewed else None
    # The same request has the same key, so asking twice starts only one job.
    identity = ascii((depositor.pk, by.account.pk, choice, previewed)).encode()
    return start(
        hand_over_task,
        by.account,
        f"hand over {hashlib.sha256(identity).hexdigest()}",
        depositor=depositor.pk,
        account=by.account.pk,
        batch=batch.pk if batch else None,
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
    handover = Handover(depositor, by, HandoverChoice(**choice), as_of)
    if batch is None:
        by.require_still_valid()
        handover.run(progress, steps=None)
    else:
        name_batch = NameBatch.objects.get(pk=batch)
        with in_steps(name_batch, by, progress, require=handover.require_may_write) as steps:
            handover.run(progress, steps)
        name_batch.refresh_from_db()
        sweep_soon(name_batch)  # This brings the link checks up to date.
        # The batch's count includes what an earlier, interrupted attempt of this job has written.
        handover.counts["names"] = name_batch.updated
    assert progress.job is not None
    report = {
        # Only a preview reports its time, which the page passes on to the real run.
        "previewed": "" if previewed else as_of.isoformat(),
        "choice": choice,
        "reason": reason,
        "counts": dict(handover.counts),
        "samples": handover.samples,
        "refusals": handover.refusals,
        "batch": batch if handover.counts["names"] else None,
    }
    return {"page": f"{back}?job={progress.job.pk}", "report": report}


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
