"""Check an uploaded file of names, and load it once that is confirmed. Each is a job."""

import datetime
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import IO, Any

from django.utils import timezone

from namespaces.long_work import Result, refusable_task
from namespaces.models import Branch, Name, NameBatch, Upload, UploadPiece
from namespaces.names.files.layout import Choices
from namespaces.names.files.name_file import NameFile
from namespaces.names.files.spreadsheets import unpacked_size
from namespaces.names.files.tables import Table
from namespaces.names.history import optional_reason
from namespaces.names.reading.columns import columns_under
from namespaces.names.writing.outcomes import Manner
from namespaces.refusals import Busy, Refused
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.models import Job
from registry.jobs.running import Progress, queue, start
from urnkit.urn import limits

from .loading import Load
from .report import Cause, Report

MOST_WAITING = 5  # for one person
MOST_LINES = 10  # of each cause
MOST_COLUMNS, MOST_SAMPLES = 120, 3
EXPIRED = "The upload has expired. Choose the file again."
FILE, BAD_ROWS = UploadPiece.Part.FILE, UploadPiece.Part.BAD_ROWS
# What a person can choose. "uses" has one for each column, by its number.
UNCHOSEN: dict[str, Any] = {"sheet": "", "uses": {}, "keeps": False, "states": {}, "reason": ""}
UNCHOSEN |= {"update": False, "only_update": False, "erases": False}


def receive(branch: Branch, by: Account, file: IO[bytes], **choices: Any) -> tuple[Upload, Job]:
    """Store a file, in place of the person's oldest if they have many, and start checking it."""
    Actor(by).require_maintains(branch)
    if by.jobs.filter(finished=None).count() >= MOST_WAITING:
        raise Busy("The registry is busy with your earlier uploads. Wait for those first.")
    older = _idle().filter(owner=by, loaded="").order_by("-touched")[MOST_WAITING - 1 :]
    Upload.objects.filter(pk__in=list(older.values_list("pk", flat=True))).delete()
    is_large = max(file.seek(0, 2), unpacked_size(file)) > limits.UPLOAD_BYTES
    upload = by.uploads.create(branch=branch, is_large=is_large)
    upload.store(FILE, file)
    return upload, check_again(upload, UNCHOSEN | choices)


def check_again(upload: Upload, choices: dict[str, Any]) -> Job:
    return _start(check_upload, upload, choices=choices)


def confirm(upload: Upload, *, skips: bool, reason: str = "") -> Job:
    """Start loading the file. With `skips`, its bad rows are left out."""
    return _start(load_upload, upload, skips=skips, reason=optional_reason(reason))


def forget_old_uploads() -> None:
    _idle().exclude(pk__in=Upload.objects.current()).delete()


def _idle() -> Any:
    keys = Job.objects.filter(finished=None, key__startswith="upload ").values_list(
        "key", flat=True
    )
    return Upload.objects.exclude(pk__in=[uuid.UUID(str(key).split()[1]) for key in keys])


def _start(task: Any, upload: Upload, **arguments: Any) -> Job:
    Upload.objects.filter(pk=upload.pk).update(touched=timezone.now())
    arguments |= {"ticket": str(upload.pk), "back": upload.branch.get_absolute_url()}
    begin: Any = queue if upload.is_large else start
    job: Job = begin(task, upload.owner, f"upload {upload.pk}", **arguments)
    return job


@refusable_task("check_upload", "Checking a list of names")
def check_upload(
    progress: Progress, ticket: str, back: str, choices: dict[str, Any] = UNCHOSEN
) -> Result:
    upload = _stored(ticket)
    if not upload.is_writing:
        upload.choices = choices
        with _Check(upload, progress).done():
            pass
    return {"page": upload.get_absolute_url()}


@refusable_task("load_upload", "Loading a list of names")
def load_upload(progress: Progress, ticket: str, back: str, skips: bool, reason: str) -> Result:
    upload = _stored(ticket)
    row, shown = Upload.objects.filter(pk=ticket), upload.report
    if not upload.loaded:
        check = _Check(upload, progress)
        with check.done() as load:
            # After a kill, what has changed since the preview is this load's own work.
            news = check.news(load.report, shown, skips) if load else "Choose its columns first."
            if load is None or (news and not upload.is_writing):
                warning = f"Nothing was written. {news} Look the list over, then confirm it again."
                return {"page": upload.get_absolute_url(), "messages": [["warning", warning]]}
            batch = upload.batch or NameBatch.objects.create(actor=upload.owner, reason=reason)
            row.update(is_writing=True, batch=batch)
            progress.stage("Writing", check.count)
            load.write(batch, progress)
        report = load.report
        bad = f", {report.problem_count:,} skipped" if report.problem_count else ""
        # A load that was begun again finds the rows that it had written unchanged.
        tally = shown["tally"] if shown["problem_count"] == report.problem_count else report.tally
        upload.loaded = f"The file is loaded: {tally}{bad}."
        row.update(loaded=upload.loaded, report={}, choices={}, touched=timezone.now())
        upload.discard(FILE)
    has_bad_rows = upload.pieces.exists()
    page = upload.get_absolute_url() if has_bad_rows else back
    return {"page": page, "messages": [] if has_bad_rows else [["success", upload.loaded]]}


def _stored(ticket: str) -> Upload:
    if upload := Upload.objects.select_related("owner", "branch").filter(pk=ticket).first():
        return upload
    raise Refused(EXPIRED, field="file")


class _Check:
    """One reading of an upload, by its choices."""

    def __init__(self, upload: Upload, progress: Progress) -> None:
        self.upload, self.progress, self.count = upload, progress, 0
        self.by = Actor(upload.owner, upload.branch.prefix)
        self.since: datetime.datetime | None = upload.checked
        self.about: dict[str, Any] = {}  # the report that it has stored
        self.changed = ""  # a name that it would update, and that has changed since then

    @contextmanager
    def done(self) -> Iterator[Load | None]:
        """Store the report, and yield the load unless the person must choose something first."""
        began, chosen = timezone.now(), self.upload.choices
        with ExitStack() as stack:
            with self._deleted_if_refused():
                self.by.require_maintains(self.upload.branch)
                self.progress.stage("Reading")
                file, load = self._file(stack.enter_context(self.upload.opened(FILE))), None
                if file.layout.question:
                    self._store(_about(file), began)
                else:
                    only, headings = chosen["only_update"], file.layout.own_headings
                    manner = Manner(
                        chosen["update"] or only, only, declares=headings, reason=chosen["reason"]
                    )
                    load = stack.enter_context(closing(Load(self.by, manner, MOST_LINES)))
                    self._check(load, file, began)
            yield load

    def news(self, report: Report, shown: dict[str, Any], skips: bool) -> str:
        """Return how the load would differ from the preview that was confirmed, or ""."""
        if "tally" not in shown:
            return "The file had not been checked yet."
        if any(self.about.get(key) != shown[key] for key in ("columns", "new_columns")):
            return "The branch’s columns have changed since you saw the preview."
        if self.changed:
            return f"{self.changed} has been changed since you saw the preview."
        if (report.tally, report.problem_count) != (shown["tally"], shown["problem_count"]):
            return f"Names have changed since you saw the preview, which said {shown['tally']}."
        return "The file has bad rows." if report.problem_count and not skips else ""

    @contextmanager
    def _deleted_if_refused(self) -> Iterator[None]:
        try:
            yield
        except Busy:
            raise
        except Refused as refusal:
            self.upload.delete()
            raise Refused(str(refusal), field="file") from None

    def _file(self, data: Any) -> NameFile:
        chosen = self.upload.choices
        uses = [(use, f"#{number}") for number, use in chosen["uses"].items()]
        choices = Choices(chosen["sheet"], uses, chosen["keeps"], True, chosen["erases"])
        choices = choices._replace(states=chosen["states"])
        table = Table(data, choices, is_limited=True, tick=lambda: self.progress(0))
        return NameFile(table, columns_under(self.upload.branch.prefix))

    def _check(self, load: Load, file: NameFile, began: datetime.datetime) -> None:
        self.count = load.read(file, self.progress)
        self.progress.stage("Checking", self.count)
        load.check(self.progress, self._look_for_changes)
        report = load.report
        if self.upload.is_writing:
            return
        self.upload.discard(BAD_ROWS)
        if report.problem_count:
            self.progress.stage("Gathering the bad rows")
            with tempfile.TemporaryFile() as bad_rows:
                load.write_bad_rows(file, bad_rows, self.progress)
                self.upload.store(BAD_ROWS, bad_rows)
        about = _about(file) | {
            "tally": report.tally,
            "state_words": sorted(file.state_words),
            "changes": report.changes,
            "problem_count": report.problem_count,
            "causes": list(map(_as_data, report.causes())),
            "bad": list(map(_as_data, report.causes_of_bad_rows())),
            "new_columns": [each.description for each in load.new_columns()],
        }
        self._store(about, began)

    def _look_for_changes(self, keys: list[int]) -> None:
        if self.since and keys and not self.changed:
            later = Name.objects.filter(pk__in=keys, updated__gt=self.since)
            self.changed = later.values_list("urn", flat=True).first() or ""

    def _store(self, report: dict[str, Any], began: datetime.datetime) -> None:
        self.about = report
        stored = {"report": report, "choices": self.upload.choices, "checked": began}
        Upload.objects.filter(pk=self.upload.pk).update(**stored, touched=timezone.now())


def _about(file: NameFile) -> dict[str, Any]:
    columns = [
        {
            "number": str(each.at + 1),
            "heading": each.heading,
            "use": each.use,
            "own": each.own,
            "samples": [
                text.strip()[:80] for text in list(dict.fromkeys(each.samples))[:MOST_SAMPLES]
            ],
        }
        for each in file.layout.columns[:MOST_COLUMNS]
    ]
    sheets = {"sheets": file.table.sheets[:MOST_COLUMNS], "sheet": file.table.sheet}
    return {"notes": file.notes, "question": file.layout.question, "columns": columns} | sheets


def _as_data(cause: Cause) -> dict[str, Any]:
    return cause._asdict() | {"lines": [each._asdict() for each in cause.lines]}
