"""Check an uploaded file of names, and load it once the user has confirmed the preview.

1. `receive` stores the file and starts the job `check_upload`, which stores the preview.
2. `check_again` repeats that whenever the user changes a choice, such as the use of a column.
3. `confirm` starts the job `load_upload`. That checks the file once more, and writes only if the
   result is still what the preview showed.

In both tasks, `ticket` is the upload's primary key, and `back` is the address of the branch's page.
A task returns the "page" to show next, with any "messages" for it.

The preview is a dictionary, stored as JSON in `Upload.report`. It always says how the file is read:
see `_description_of`. If it has no "question" for the user, it also says what loading would do,
with a "tally" such as "3 created, 1 updated, 0 unchanged": see `_UploadCheck._check`.
"""

import datetime
import os
import tempfile
import uuid
from collections.abc import Container, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from typing import IO, Any

from django.db.models import QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone

from namespaces.lists.files.choices import Choices
from namespaces.lists.files.file_column import FileColumn
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.tables import FileTable
from namespaces.lists.files.warning_signs import WarningSign
from namespaces.lists.files.workbooks import unpacked_size
from namespaces.long_work import CutShort, Result, refusable_task
from namespaces.models import Branch, Name, NameBatch, Upload, UploadPiece
from namespaces.names.branches.columns import why_too_many
from namespaces.names.history import optional_reason
from namespaces.names.reading.columns import columns_under
from namespaces.names.writing.outcomes import UNCHANGED
from namespaces.refusals import Busy, Refused
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue, start
from urnkit.urn import limits

from .first_rows import FirstRows
from .loading import ListLoad
from .report import Cause, Report, count_of_names

MOST_WAITING = 5  # unfinished jobs, and also unconfirmed uploads, that one person may have
MOST_LINES = 10  # rows that the preview lists in each group of its report
MOST_COLUMNS = 120  # columns, and also sheets, that the preview lists
EXPIRED = "The upload has expired. Choose the file again."
# An upload stores up to two files: the one that was uploaded, and a copy of its refused rows.
FILE, BAD_ROWS = UploadPiece.Part.FILE, UploadPiece.Part.BAD_ROWS
# The default choices, in the form in which an upload stores them. In that form, "uses" maps a
# column's number to the field that the column fills, as in {"3": "title"}.
UNCHOSEN: dict[str, Any] = Choices(guesses=True)._asdict() | {"uses": {}}
ALLOW_DOUBTFUL = "Names that look like slips are meant"  # the label of that option's checkbox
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
    upload.store(FILE, file)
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
    """Start a job on an upload. A small file is begun here, and a large one is only queued."""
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
        with _UploadCheck(upload, progress).run():
            pass  # Entering the block has stored the preview, and nothing is to be written.
    return {"page": upload.get_absolute_url()}


@refusable_task("load_upload", "Loading a list of names")
def load_upload(progress: Progress, ticket: str, back: str, skips: bool, reason: str) -> Result:
    """Check the file again, and write its names if the confirmed preview is still true."""
    upload = _stored(ticket)
    shown = upload.report  # the preview that was confirmed
    has_ended = bool(upload.loaded)  # `loaded` is the final message of a load.
    if not has_ended:
        check = _UploadCheck(upload, progress)
        with check.run() as load:
            if load is None:  # The new preview has a question for the user.
                difference = "Choose its columns first."
            elif upload.is_writing:
                # This job was killed while writing, and is running again. The names differ from
                # the preview because of its own writes, so it carries on.
                difference = ""
            else:
                difference = check.difference(load.report, shown, skips)
            if load is None or difference:
                warning = (
                    f"Nothing was written. {difference} Check the preview, then confirm again."
                )
                return {"page": upload.get_absolute_url(), "messages": [["warning", warning]]}
            batch = upload.batch or NameBatch.objects.create(
                actor=upload.owner, reason=reason, file_name=upload.file_name
            )
            Upload.objects.filter(pk=ticket).update(is_writing=True, batch=batch)
            progress.stage("Writing", check.count)
            try:
                load.write(batch, progress, job=progress, require=check.require_maintainer)
            except CutShort:
                _end(upload, f"The load stopped early, after {_written(batch)}.")
                raise
        _end(upload, _outcome(load.report, shown, batch))
    # The uploaded file has been deleted, so any stored pieces belong to the file of bad rows. The
    # upload's page offers that file for download.
    if upload.pieces.exists():
        return {"page": upload.get_absolute_url(), "messages": []}
    level = "success" if is_whole(upload) else "warning"
    return {"page": back, "messages": [[level, upload.loaded]]}


def is_whole(upload: Upload) -> bool:
    """Return whether a load that has ended wrote all that its preview had promised."""
    return upload.loaded.startswith(LOADED)


def _outcome(report: Report, shown: dict[str, Any], batch: NameBatch) -> str:
    """Return the message for a load that ran to its end. `shown` is the confirmed preview."""
    refused = report.problem_count - shown["problem_count"]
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


def _end(upload: Upload, outcome: str) -> None:
    """Store the load's final message, and delete the uploaded file and its preview."""
    upload.loaded = outcome
    row = Upload.objects.filter(pk=upload.pk)
    row.update(loaded=outcome, report={}, choices={}, touched=timezone.now())
    upload.discard(FILE)


def _stored(ticket: str) -> Upload:
    if upload := Upload.objects.select_related("owner", "branch").filter(pk=ticket).first():
        return upload
    raise Refused(EXPIRED, field="file")


class _UploadCheck:
    """One check of an upload, with the choices that are stored with it."""

    def __init__(self, upload: Upload, progress: Progress) -> None:
        self.upload = upload
        self.progress = progress
        self.count = 0  # rows that are valid by themselves
        self.by = Actor(upload.owner, upload.branch.prefix)
        self.since: datetime.datetime | None = upload.checked  # when the last preview was made
        self.preview: dict[str, Any] = {}  # the new preview, once this check has stored it
        # The URN of a name that the file would update, and that has changed since that preview.
        self.changed_urn = ""

    @contextmanager
    def run(self) -> Iterator[ListLoad | None]:
        """Check the file, store the new preview, and yield the ListLoad that can write the file.

        Yield None instead if the preview has a question that the user must answer first.
        """
        began = timezone.now()
        with ExitStack() as stack:
            with self._deleted_if_refused():
                self.require_maintainer()
                self.progress.stage("Reading")
                file = self._file(stack.enter_context(self.upload.opened(FILE)))
                load = None
                if file.layout.question:
                    self._store(_description_of(file), began)
                else:
                    how = f"tick “{ALLOW_DOUBTFUL}”"
                    load = stack.enter_context(closing(ListLoad(file, self.by, how, MOST_LINES)))
                    self._check(load, began)
            yield None if self.preview.get("question") else load

    def require_maintainer(self) -> None:
        self.by.require_maintains(Branch.objects.get(pk=self.upload.branch_id))

    def difference(self, report: Report, shown: dict[str, Any], skips: bool) -> str:
        """Return how the load would differ from the preview that was confirmed, or ""."""
        if "tally" not in shown:  # That preview was only a question, or there was none.
            return "The file had not been checked yet."
        if not _has_same_columns(self.preview, shown):
            return "The branch’s columns have changed since you saw the preview."
        if self.changed_urn:
            return f"{self.changed_urn} has been changed since you saw the preview."
        if (report.tally, report.problem_count) != (shown["tally"], shown["problem_count"]):
            return "Names have changed since you saw the preview."
        if report.problem_count and not skips:
            return "The file has bad rows."
        return ""

    @contextmanager
    def _deleted_if_refused(self) -> Iterator[None]:
        """Delete the upload if the block refuses it, unless the registry is only busy."""
        try:
            yield
        except Busy:
            raise
        except Refused as refusal:
            self.upload.delete()
            raise Refused(str(refusal), field="file") from None

    def _file(self, data: Any) -> NameFile:
        """Open the uploaded bytes as a list of names, with the user's choices."""
        chosen = self.upload.choices
        # The upload stores {"3": "title"}, and Choices takes [("title", "#3")].
        uses = [(use, f"#{number}") for number, use in chosen["uses"].items()]
        choices = Choices(**chosen | {"uses": uses})
        # Reporting a progress of 0 keeps the job's lease while a workbook is being parsed.
        table = FileTable(data, choices, is_limited=True, tick=lambda: self.progress(0))
        return NameFile(table, columns_under(self.upload.branch.prefix))

    def _check(self, load: ListLoad, began: datetime.datetime) -> None:
        """Check every row, and store either the full preview or a question for the user."""
        self.count = load.read(self.progress)
        self.progress.stage("Checking", self.count)
        report = load.report
        file = load.file
        first_rows = FirstRows(file.layout, _first_columns(file))
        load.check(self.progress, self._look_for_changes, first_rows)
        # Cells such as "reserved" outside the state column. The user must say what they mean.
        signs = load.warning_signs()
        if self.upload.is_writing:  # A killed load is resuming, so the confirmed preview stays.
            if signs:
                raise Refused(f"{signs[0].question} Upload the file again.")
            return
        self.upload.discard(BAD_ROWS)
        if signs:
            self._store(_description_of(file, signs), began)
            return
        new_columns = load.new_columns()
        too_many = why_too_many(new_columns)
        if too_many:
            self._store(_description_of(file) | {"question": too_many}, began)
            return
        if report.problem_count:
            self.progress.stage("Gathering the bad rows")
            with tempfile.TemporaryFile() as bad_rows:
                load.write_bad_rows(bad_rows, self.progress)
                self.upload.store(BAD_ROWS, bad_rows)
        for line, row in first_rows.by_line.items():
            row["problem"] = report.problem_on(line)
        preview = _description_of(file) | {
            "rows": list(first_rows.by_line.values()),
            "tally": report.tally,
            "summary": report.summary,
            "unchanged": report.outcomes[UNCHANGED],
            # These are words of the state column itself, which the user can give a meaning.
            "state_words": sorted(file.reader.unknown_states),
            "changes": report.changes,
            "problem_count": report.problem_count,
            "causes": list(map(_as_data, report.causes())),
            "bad": list(map(_as_data, report.causes_of_bad_rows())),
            "new_columns": [column.description for column in new_columns],
            "new_headings": list(dict.fromkeys(column.label for column in new_columns)),
        }
        self._store(preview, began)

    def _look_for_changes(self, name_ids: list[int]) -> None:
        """Note in `changed_urn` a name with one of these ids that has changed since the preview."""
        if self.since and name_ids and not self.changed_urn:
            later = Name.objects.filter(pk__in=name_ids, updated__gt=self.since)
            self.changed_urn = later.values_list("urn", flat=True).first() or ""

    def _store(self, preview: dict[str, Any], began: datetime.datetime) -> None:
        self.preview = preview
        stored = {"report": preview, "choices": self.upload.choices, "checked": began}
        Upload.objects.filter(pk=self.upload.pk).update(**stored, touched=timezone.now())


def _description_of(file: NameFile, signs: Sequence[WarningSign] = ()) -> dict[str, Any]:
    """Return the part of a preview that says how a file is read, with any question for the user.

    `signs` are cells such as "reserved" that were found outside the state column.
    """
    layout = file.layout
    # The numbers of the columns that the user is asked about, or has already said hold no states.
    # If such a column is wholly blank, `named` adds it to `layout.columns`, so that it is listed.
    asked = {layout.named(f"#{sign.column_number}").number for sign in signs}
    asked |= {layout.named(wanted).number for wanted in layout.choices.not_states}
    proposed = {column.number: use for use, column in file.proposals(signs)}
    listed = _first_columns(file, asked)
    columns = [
        {
            "number": str(column.number),
            "heading": column.heading,
            "use": column.use,
            "own": column.use_if_kept,
            "proposed": proposed.get(column.number, ""),
            "is_hidden": column.is_hidden,
            "has_state_words": column.number in asked,
        }
        for column in listed
    ]
    question = layout.question
    if signs:
        question = f"{signs[0].question} Use the column as the state, or tick the box below."
    sheets = {"sheets": file.table.sheets[:MOST_COLUMNS], "sheet": file.table.sheet}
    rows = list(FirstRows(layout, listed).by_line.values())
    return {"notes": file.notes, "question": question, "columns": columns, "rows": rows} | sheets


def _first_columns(file: NameFile, asked: Container[int] = ()) -> list[FileColumn]:
    """Return the columns that a preview shows: the first, and any that is used or asked about."""
    return [
        column
        for place, column in enumerate(file.layout.columns)
        if place < MOST_COLUMNS or column.use or column.number in asked
    ]


def _has_same_columns(new: dict[str, Any], shown: dict[str, Any]) -> bool:
    return new.get("new_columns") == shown["new_columns"] and _uses(new) == _uses(shown)


def _uses(preview: dict[str, Any]) -> dict[str, str]:
    """Return the field that each used column of a preview fills, by the column's number."""
    return {column["number"]: column["use"] for column in preview["columns"] if column["use"]}


def _as_data(cause: Cause) -> dict[str, Any]:
    """Return one group of the report's rows in a form that can be stored as JSON."""
    lines = [line._asdict() for line in cause.lines]
    return cause._asdict() | {"lines": lines, "is_advice": cause.is_advice}
