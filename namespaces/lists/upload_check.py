"""Check an uploaded file against the recorded names, and store the preview that its page shows.

The preview is a dictionary, which `upload_preview` builds. It either has a "question" that the user
must answer first, or says what loading would do, with a "tally" such as "3 created, 1 updated".

A file is checked for its preview, and again just before it is loaded. `difference` then says
whether the preview that the user confirmed is still true.
"""

import datetime
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from django.utils import timezone

from namespaces.lists.files.choices import Choices
from namespaces.lists.files.name_file import NameFile
from namespaces.lists.files.tables import FileTable
from namespaces.models import Branch, Name, Upload, UploadPiece
from namespaces.names.branches.columns import why_too_many
from namespaces.names.reading.columns import columns_under
from namespaces.refusals import Busy, Refused
from namespaces.rights import Actor
from registry.jobs.running import Progress

from .first_rows import FirstRows
from .loading import ListLoad
from .report import Report
from .upload_preview import first_columns, full_preview, has_same_columns, layout_preview

MOST_LINES = 10  # rows that the preview lists in each group of its report
ALLOW_DOUBTFUL = "Names that look like slips are meant"  # the label of that option's checkbox
# An upload stores up to two files: the one that was uploaded, and a copy of its refused rows.
FILE, BAD_ROWS = UploadPiece.Part.FILE, UploadPiece.Part.BAD_ROWS


class UploadCheck:
    """One check of an upload, with the choices that are stored with it."""

    def __init__(self, upload: Upload, progress: Progress) -> None:
        self.upload = upload
        self.progress = progress
        self.row_count = 0  # rows that are valid by themselves
        self.by = Actor(upload.owner, upload.branch.prefix)
        self.last_checked: datetime.datetime | None = upload.checked
        self.preview: dict[str, Any] = {}  # the new preview, once this check has stored it
        # The URN of a name that the file would update, and that has changed since `last_checked`.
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
                file = self._open(stack.enter_context(self.upload.opened(FILE)))
                load = None
                if file.layout.question:
                    self._store_preview(layout_preview(file), began)
                else:
                    how = f"tick “{ALLOW_DOUBTFUL}”"
                    load = stack.enter_context(closing(ListLoad(file, self.by, how, MOST_LINES)))
                    self._check_rows(load, began)
            yield None if self.preview.get("question") else load

    def require_maintainer(self) -> None:
        self.by.require_maintains(Branch.objects.get(pk=self.upload.branch_id))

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

    def _open(self, data: Any) -> NameFile:
        """Open the uploaded bytes as a list of names, with the user's choices."""
        chosen = self.upload.choices
        # The upload stores {"3": "title"}, and Choices takes [("title", "#3")].
        uses = [(use, f"#{number}") for number, use in chosen["uses"].items()]
        choices = Choices(**chosen | {"uses": uses})
        # Reporting a progress of 0 keeps the job's lease while a workbook is being parsed.
        table = FileTable(data, choices, is_limited=True, tick=lambda: self.progress(0))
        return NameFile(table, columns_under(self.upload.branch.prefix))

    def _check_rows(self, load: ListLoad, began: datetime.datetime) -> None:
        """Check every row, and store either the full preview or a question for the user."""
        self.row_count = load.read(self.progress)
        self.progress.stage("Checking", self.row_count)
        report = load.report
        file = load.file
        first_rows = FirstRows(file.layout, first_columns(file))
        load.check(self.progress, self._look_for_changes, first_rows)
        # Cells such as "reserved" outside the state column. The user must say what they mean.
        signs = load.warning_signs()
        if self.upload.is_writing:  # A killed load is resuming, so the confirmed preview stays.
            if signs:
                raise Refused(f"{signs[0].question} Upload the file again.")
            return
        self.upload.discard(BAD_ROWS)
        if signs:
            self._store_preview(layout_preview(file, signs), began)
            return
        new_columns = load.new_columns()
        too_many = why_too_many(new_columns)
        if too_many:
            self._store_preview(layout_preview(file) | {"question": too_many}, began)
            return
        if report.problem_count:
            self.progress.stage("Gathering the bad rows")
            with tempfile.TemporaryFile() as bad_rows:
                load.write_bad_rows(bad_rows, self.progress)
                self.upload.store(BAD_ROWS, bad_rows)
        self._store_preview(full_preview(file, report, first_rows, new_columns), began)

    def _look_for_changes(self, name_ids: list[int]) -> None:
        """Note in `changed_urn` a name with one of these ids that has changed since the preview."""
        if self.last_checked and name_ids and not self.changed_urn:
            later = Name.objects.filter(pk__in=name_ids, updated__gt=self.last_checked)
            self.changed_urn = later.values_list("urn", flat=True).first() or ""

    def _store_preview(self, preview: dict[str, Any], began: datetime.datetime) -> None:
        self.preview = preview
        stored = {"report": preview, "choices": self.upload.choices, "checked": began}
        Upload.objects.filter(pk=self.upload.pk).update(**stored, touched=timezone.now())

    def difference(self, report: Report, confirmed: dict[str, Any], skips: bool) -> str:
        """Return how the load would differ from the preview that was confirmed, or "".

        `skips` is whether the user has agreed to leave out the bad rows.
        """
        if "tally" not in confirmed:  # That preview was only a question, or there was none.
            return "The file had not been checked yet."
        if not has_same_columns(self.preview, confirmed):
            return "The branch’s columns have changed since you saw the preview."
        if self.changed_urn:
            return f"{self.changed_urn} has been changed since you saw the preview."
        if (report.tally, report.problem_count) != (confirmed["tally"], confirmed["problem_count"]):
            return "Names have changed since you saw the preview."
        if report.problem_count and not skips:
            return "The file has bad rows."
        return ""
