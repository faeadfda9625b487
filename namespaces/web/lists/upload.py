"""The pages on which a maintainer loads a file of names into a branch.

`ChooseFile` receives the file, and starts a job that checks it. `UploadPreview` shows what the file
would change, and loads it once the maintainer confirms. `BadRows` downloads the rows that were
refused. The `ticket` in their URLs is the upload's primary key.
"""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render

from namespaces.lists import uploads
from namespaces.lists.upload_check import BAD_ROWS
from namespaces.long_work import raise_any_refusal
from namespaces.models import Branch, Upload
from namespaces.names.reading.columns import columns_of
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.refusals import Refused
from namespaces.web.form_page import BranchFormPage
from registry.http.input_limits import takes_large_file
from registry.jobs.models import Job
from urnkit.registration import one_line
from urnkit.urn import limits

from .upload_forms import PreviewForm, UploadForm

CHOICE_CHANGED = (
    "Nothing was written, since you changed a choice. Check the new preview, then confirm."
)


class ChooseFile(BranchFormPage):
    form_class = UploadForm
    template_name = "lists/upload.html"

    @classmethod
    def as_view(cls, **attributes: Any) -> Any:
        refusal = (
            f"A list of names is limited to {limits.NAME_FILE_BYTES // 2**20} MB. "
            "The operator can load a file of any size with import_names."
        )
        return takes_large_file(refusal)(super().as_view(**attributes))

    def act(self, file: Any, **options: bool) -> HttpResponse:
        upload, job = uploads.receive(self.subject, self.account, file, file.name, **options)
        raise_any_refusal(job)
        if "page" not in job.result:  # The check has not finished, so show its progress.
            return redirect(job)
        return redirect(upload)


class UploadPreview(BranchFormPage):
    """Show what a checked file would change, with choices such as how to read its columns."""

    def find(self, **url_kwargs: Any) -> Branch:
        branch = super().find(pk=url_kwargs["pk"])
        own = self.account.uploads.current().filter(branch=branch)
        self.upload = own.filter(pk=url_kwargs["ticket"]).first()
        return branch

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        """Show the preview, or act on its buttons. This method handles POST too."""
        # `loaded` is the message about the finished load, and is empty until then.
        if self.upload is None or self.upload.loaded:
            return self._expired_or_loaded()
        if job := self.account.jobs.filter(key=f"upload {self.upload.pk}", finished=None).first():
            return redirect(job)  # The file is still being checked or loaded.
        if request.method != "POST":
            return _render_preview(request, self.upload, _preview_form(self.upload))
        form = _preview_form(self.upload, request.POST)
        try:
            if form.is_valid():
                return outcome_or_progress(request, self._start(self.upload, form))
        except Refused as refusal:
            form.add_error(None, str(refusal))
        return _render_preview(request, self.upload, form)

    post = get

    def _start(self, upload: Upload, form: PreviewForm) -> Job:
        """Start a job that loads the file, if the person confirmed it without changing a choice.

        Otherwise start a job that makes a new preview.
        """
        pressed = self.request.POST
        if "confirm" in pressed and not form.is_changed:
            skips = pressed["confirm"] == "skip"  # the button "Load the good rows"
            reason = form.cleaned_data["reason"]
            return uploads.confirm(upload, skips=skips, reason=reason)
        if "confirm" in pressed:
            messages.warning(self.request, CHOICE_CHANGED)
        # The preview proposes how to read the file's columns. "propose" is the button "Use the
        # proposed columns". "keep" is "Keep all columns", which also accepts those proposals.
        keeps = "keep" in pressed
        choices = form.next_choices(keeps_all=keeps, as_proposed=keeps or "propose" in pressed)
        return uploads.check_again(upload, choices)

    def _expired_or_loaded(self) -> HttpResponse:
        """Answer for an upload that has expired, or that has been loaded already."""
        if self.upload is None:
            messages.error(self.request, uploads.EXPIRED)
            return redirect("upload-names", self.subject.pk)
        # The form may have been sent a second time, with another reason than the one stored.
        reason = one_line(self.request.POST.get("reason", ""))
        batch = self.upload.batch
        if reason and batch and reason != batch.reason:
            warning = f"The file was already loaded, so this reason is not stored: {reason[:1_000]}"
            messages.error(self.request, warning)
        is_whole = uploads.is_whole(self.upload)  # whether the load ran to its end
        # An upload's files are stored in `pieces`. After a load, only the file of bad rows is left.
        has_bad_rows = self.upload.pieces.exists()
        if is_whole and not has_bad_rows:
            return self.done(message=self.upload.loaded)
        context = {"upload": self.upload, "is_whole": is_whole, "has_bad_rows": has_bad_rows}
        return render(self.request, "lists/loaded.html", context)


class BadRows(UploadPreview):
    http_method_names = ["get", "head"]

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> Any:
        if self.upload is None:
            return self._expired_or_loaded()
        headers = {"Content-Disposition": 'attachment; filename="bad-rows.csv"'}
        chunks = self.upload.chunks(BAD_ROWS)
        return StreamingHttpResponse(chunks, "text/csv; charset=utf-8", headers=headers)


def _preview_form(upload: Upload, *data: Any) -> PreviewForm:
    return PreviewForm(upload, columns_of(upload.branch), *data)


def _render_preview(request: HttpRequest, upload: Upload, form: PreviewForm) -> HttpResponse:
    return render(request, "lists/preview.html", {"upload": upload, "form": form, **upload.report})
