"""Check an uploaded file of names, and load it once the user has confirmed the preview.

1. `receive` stores the file and starts the job `check_upload`, which stores the preview.
2. `check_again` repeats that whenever the user changes a choice, such as the use of a column.
3. `confirm` starts the job `load_upload`. That checks the file once more, and writes only if the
   result is still what the preview showed.

In both tasks, `ticket` is the upload's primary key, and `back` is the address of the branch's page.
A task returns the "page" to show next, with any "messages" for it.

`upload_check` does the checking. The preview is a dictionary, stored as JSON in `Upload.report`.
"""

import os
import uuid
from typing import IO, Any

from django.db.models import QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone

from namespaces.lists.files.choices import Choices
from namespaces.lists.files.workbooks import unpacked_size
from namespaces.long_work import CutShort, Result, refusable_task
from namespaces.models import Branch, NameBatch, Upload, UploadPiece
from namespaces.names.history import optional_reason
from namespaces.names.writing.steps import count_of_names
from namespaces.refusals import Busy, Refused
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue, start
from urnkit.urn import limits

from .report import Report
from .upload_check import UploadCheck

MOST_WAITING = 5  # unfinished jobs, and also unconfirmed uploads, that one person may have
EXPIRED = "The upload has expired. Choose the file again."
# The default choices, in the form in which an upload stores them. In that form, "uses" maps a
# column's number to the field that the column fills, as in {"3": "title"}.
UNCHOSEN: dict[str, Any] = Choices(guesses=True)._asdict() | {"uses": {}}
LOADED = "The file is loaded"  # how the message begins after a complete load


def receive(
    branch: Branch, by: Account, file: IO[bytes], file_name: str = "", **choices: Any
) -> tuple[Upload, Job]:
    """Store a file, and start checking it.

    If the person has too many unconfirmed uploads, the oldest are deleted to make room.
    """
    Actor(by).require_maintains(branch)
    if by.jobs.filter(finished=None).count() >= MOST_WAITING:
        raise Busy("The registry is busy with your earlier uploads. Wait for those first.")
    # Keep the newest unconfirmed uploads, leaving one place free for this one.
    older = _idle().filter(owner=by, loaded="").order_by("-touched")[MOST_WAITING - 1 :]
    Upload.objects.filter(pk__in=list(older.values_list("pk", flat=True))).delete()
    size = file.seek(0, os.SEEK_END)
    is_large = max(size, unpacked_size(file)) > limits.UPLOAD_BYTES
    upload = by.uploads.create(branch=branch, file_name=file_name, is_large=is_large)
    upload.store(UploadPiece.Part.FILE, file)
    return upload, check_again(upload, choices)


def check_again(upload: Upload, choices: dict[str, Any]) -> Job:
    return _start(check_upload, upload, choices=UNCHOSEN | choices)


def confirm(upload: Upload, *, skips: bool, reason: str = "") -> Job:
    """Start loading the file. With `skips`, its bad rows are left out."""
    return _start(load_upload, upload, skips=skips, reason=optional_reason(reason))


def forget_old_uploads() -> None:
    _idle().exclude(pk__in=Upload.objects.current()).delete()


def _idle() -> QuerySet[Upload]:
    """Return the uploads for which no job is waiting or running."""
    unfinished = Job.objects.filter(finished=None, key__startswith="upload ")
    keys = unfinished.values_list("key", flat=True)
    busy_ids = [uuid.UUID(str(key).removeprefix("upload ")) for key in keys]  # See `_start`.
    return Upload.objects.exclude(pk__in=busy_ids)


def _start(task: Any, upload: Upload, **arguments: Any) -> Job:
    """Start a job on an upload: in this request for a small file, or queued for a large one."""
    Upload.objects.filter(pk=upload.pk).update(touched=timezone.now())
    arguments |= {"ticket": str(upload.pk), "back": upload.branch.get_absolute_url()}
    begin: Any = queue if upload.is_large else start
    job: Job = begin(task, upload.owner, f"upload {upload.pk}", **arguments)
    return job


@refusable_task("check_upload", "Checking a list of names")
def check_upload(
    progress: Progress, ticket: str, back: str, choices: dict[str, Any] = UNCHOSEN
) -> Result:
    """Check the file with these choices and store the preview, unless its load has begun."""
    upload = _stored(ticket)
    if not upload.is_writing:
        upload.choices = choices
        with UploadCheck(upload, progress).run():
            pass  # Entering the block has stored the preview, and nothing is to be written.
    return {"page": upload.get_absolute_url()}


@refusable_task("load_upload", "Loading a list of names")
def load_upload(progress: Progress, ticket: str, back: str, skips: bool, reason: str) -> Result:
    """Check the file again, and write its names if the confirmed preview is still true."""
    upload = _stored(ticket)
    if not upload.loaded:  # `loaded` is the final message of a load that has ended.
        obstacle = _check_and_write(upload, progress, skips, reason)
        if obstacle:
            warning = f"Nothing was written. {obstacle} Check the preview, then confirm again."
            return {"page": upload.get_absolute_url(), "messages": [["warning", warning]]}
    # The uploaded file has been deleted, so any stored pieces belong to the file of bad rows. The
    # upload's page offers that file for download.
    if upload.pieces.exists():
        return {"page": upload.get_absolute_url(), "messages": []}
    level = "success" if is_whole(upload) else "warning"
    return {"page": back, "messages": [[level, upload.loaded]]}


def _check_and_write(upload: Upload, progress: Progress, skips: bool, reason: str) -> str:
    """Load the file and return "", or else write nothing and return a sentence that says why."""
    confirmed = upload.report  # the preview that the user saw, which the check will replace
    check = UploadCheck(upload, progress)
    with check.run() as load:
        if load is None:  # The new preview has a question for the user.
            return "Choose its columns first."
        # If `is_writing` is set, this job was killed while writing, and is running again. The names
        # then differ from the preview because of its own writes, so it carries on.
        if not upload.is_writing:
            difference = check.difference(load.report, confirmed, skips)
            if difference:
                return difference
        batch = upload.batch or NameBatch.objects.create(
            actor=upload.owner, reason=reason, file_name=upload.file_name
        )
        Upload.objects.filter(pk=upload.pk).update(is_writing=True, batch=batch)
        progress.stage("Writing", check.row_count)
        try:
            load.write(batch, progress, job=progress, require=check.require_maintainer)
        except CutShort:
            _end(upload, f"The load stopped early, after {_written(batch)}.")
            raise
    _end(upload, _final_message(load.report, confirmed, batch))
    return ""


def is_whole(upload: Upload) -> bool:
    """Return whether a load that has ended wrote all that its preview had promised."""
    return upload.loaded.startswith(LOADED)


def _final_message(report: Report, confirmed: dict[str, Any], batch: NameBatch) -> str:
    """Return the message for a load that ran to its end. `confirmed` is its preview."""
    refused = report.problem_count - confirmed["problem_count"]
    if refused > 0:
        return (
            f"Only part of the file is loaded: {_written(batch)}. Changes made meanwhile turned "
            f"{refused:,} more of its rows bad. Upload it again to see why."
        )
    skipped = ""
    if report.problem_count:
        skipped = f", and {report.problem_count:,} bad row{pluralize(report.problem_count)} skipped"
    return f"{LOADED}: {_written(batch)}{skipped}."


def _written(batch: NameBatch) -> str:
    batch.refresh_from_db()
    if batch.created and batch.updated:
        return f"{count_of_names(batch.created)} added and {batch.updated:,} changed"
    if batch.updated:
        return f"{count_of_names(batch.updated)} changed"
    return f"{count_of_names(batch.created)} added"


def _end(upload: Upload, message: str) -> None:
    """Store the load's final message, and delete the uploaded file and its preview."""
    upload.loaded = message
    row = Upload.objects.filter(pk=upload.pk)
    row.update(loaded=message, report={}, choices={}, touched=timezone.now())
    upload.discard(UploadPiece.Part.FILE)


def _stored(ticket: str) -> Upload:
    if upload := Upload.objects.select_related("owner", "branch").filter(pk=ticket).first():
        return upload
    raise Refused(EXPIRED, field="file")
