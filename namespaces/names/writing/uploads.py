"""Check an uploaded file of names, and load it once that is confirmed. Each is a job."""

import io
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any

from django.utils import timezone

from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, Upload
from namespaces.names.files.columns import read_names
from namespaces.refusals import Busy, Refused
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, start

from .batches import CREATED, UPDATED
from .loading import Load

MOST_WAITING = 5  # for one person
MOST_PROBLEMS = 100
MOST_UNPACKED = 8 * 2**20  # A workbook's texts are all held in memory.
EXPIRED = "The upload has expired. Choose the file again."


def receive(branch: Branch, by: Account, content: bytes, *, update: bool) -> tuple[Upload, Job]:
    """Store a file, in place of the person's oldest if they have many, and start checking it."""
    Actor(by).require_maintains(branch)
    if by.jobs.filter(finished=None).count() >= MOST_WAITING:
        raise Busy("The registry is busy with your earlier uploads. Wait for those first.")
    older = _idle().filter(owner=by, loaded="").order_by("-touched")[MOST_WAITING - 1 :]
    Upload.objects.filter(pk__in=list(older.values_list("pk", flat=True))).delete()
    upload = by.uploads.create(branch=branch, content=content, update=update)
    return upload, _start(check_upload, upload)


def confirm(upload: Upload, *, skips: bool) -> Job:
    """Start loading the file. With `skips`, its bad rows are left out."""
    Upload.objects.filter(pk=upload.pk).update(touched=timezone.now())
    return _start(load_upload, upload, skips=skips)


def forget_old_uploads() -> None:
    _idle().exclude(pk__in=Upload.objects.current()).delete()


def _idle() -> Any:
    keys = Job.objects.filter(finished=None, key__startswith="upload ").values_list(
        "key", flat=True
    )
    return Upload.objects.exclude(pk__in=[uuid.UUID(str(key).split()[1]) for key in keys])


def _start(task: Any, upload: Upload, **arguments: Any) -> Job:
    back = upload.branch.get_absolute_url()
    return start(
        task, upload.owner, f"upload {upload.pk}", ticket=str(upload.pk), back=back, **arguments
    )


@refusable_task("Checking a list of names")
def check_upload(progress: Progress, ticket: str, back: str) -> Result:
    upload = _stored(ticket)
    with _checked(upload, progress):
        return {"page": upload.get_absolute_url()}


@refusable_task("Loading a list of names")
def load_upload(progress: Progress, ticket: str, back: str, skips: bool) -> Result:
    upload = _stored(ticket)
    row, shown, since = Upload.objects.filter(pk=ticket), upload.report, upload.checked
    if not upload.loaded:
        with _checked(upload, progress) as (load, count):
            # After a kill, what has changed since the preview is this load's own work.
            if not upload.is_writing and (news := _news(load, shown, since, skips)):
                warning = f"Nothing was written. {news} Look the list over, then confirm it again."
                return {"page": upload.get_absolute_url(), "messages": [["warning", warning]]}
            row.update(is_writing=True)
            progress.stage("Writing", count)
            load.write(progress)
        bad = f", {load.problem_count:,} skipped" if load.problem_count else ""
        # A load that was begun again finds the rows that it had written unchanged.
        tally = shown["tally"] if shown["problem_count"] == load.problem_count else load.tally
        upload.loaded = f"The file is loaded: {tally}{bad}."
        row.update(loaded=upload.loaded, content=b"", report={}, touched=timezone.now())
    return {"page": back, "messages": [["success", upload.loaded]]}


def _stored(ticket: str) -> Upload:
    if upload := Upload.objects.select_related("owner", "branch").filter(pk=ticket).first():
        return upload
    raise Refused(EXPIRED, field="file")


@contextmanager
def _checked(upload: Upload, progress: Progress) -> Iterator[tuple[Load, int]]:
    """Check the file, and store the report. A file that is refused is not kept."""
    by, row = Actor(upload.owner, upload.branch.prefix), Upload.objects.filter(pk=upload.pk)
    notes, began = list[str](), timezone.now()
    with closing(Load(by, update=upload.update)) as load:
        try:
            by.require_maintains(upload.branch)
            progress.stage("Reading")
            rows = read_names(io.BytesIO(upload.content), notes, most_unpacked=MOST_UNPACKED)
            count = load.read(rows, progress)
        except Refused as refusal:
            row.delete()
            raise Refused(str(refusal), field="file") from None
        progress.stage("Checking", count)
        load.check(progress)
        report = {
            "notes": notes,
            "tally": load.tally,
            "changes": load.outcomes[CREATED] + load.outcomes[UPDATED],
            "samples": load.samples,
            "problem_count": load.problem_count,
            "problems": [each._asdict() for each in islice(load.problems(), MOST_PROBLEMS)],
        }
        if not upload.is_writing:
            row.update(report=report, checked=began, touched=timezone.now())
        yield load, count


def _news(load: Load, shown: dict[str, Any], since: Any, skips: bool) -> str:
    """Return how the load would differ from the preview that was confirmed, or ""."""
    if not shown:
        return "The file had not been checked yet."
    if load.last_changed and load.last_changed[0] > since:
        return f"{load.last_changed[1]} has been changed since you saw the preview."
    if (load.tally, load.problem_count) != (shown["tally"], shown["problem_count"]):
        return f"Names have changed since you saw the preview, which said {shown['tally']}."
    return "The file has bad rows." if load.problem_count and not skips else ""
