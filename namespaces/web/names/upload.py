"""Upload a file of names to a branch. The next page shows what it would change, to confirm."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from namespaces.long_work import raise_any_refusal
from namespaces.models import Branch, Upload
from namespaces.names.writing import uploads
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.web.form_page import BranchFormPage
from registry.forms.sent_once import as_outcome
from registry.http.input_limits import advises_when_too_large

from .forms import UploadForm


class Choose(BranchFormPage):
    form_class, template_name = UploadForm, "names/upload.html"

    @classmethod
    def as_view(cls, **attributes: Any) -> Any:
        advice = "The operator can load a file of any size with import_names."
        return advises_when_too_large(advice)(super().as_view(**attributes))

    def post(self, request: HttpRequest, *args: Any, **address: Any) -> Any:
        if "confirm" in request.POST:  # A script may send the preview's form here.
            return Preview.as_view()(request, ticket=request.POST.get("ticket", ""), **address)
        return super().post(request)

    def act(self, file: Any, update: bool) -> HttpResponse:
        upload, job = uploads.receive(self.subject, self.account, file.read(), update=update)
        raise_any_refusal(job)
        if "page" not in job.result:
            return redirect(job)
        upload.refresh_from_db(fields=["report"])
        return as_outcome(_preview(self.request, upload))


class Preview(BranchFormPage):
    def find(self, **address: Any) -> Branch:
        branch = super().find(pk=address["pk"])
        own = self.account.uploads.current().filter(branch=branch).defer("content")
        try:
            self.upload = own.filter(pk=address["ticket"]).first()
        except ValidationError:
            self.upload = None
        return branch

    def get(self, request: HttpRequest, *args: Any, **address: Any) -> HttpResponse:
        if self.upload is None or self.upload.loaded:
            return self._ended()
        if job := self.account.jobs.filter(key=f"upload {self.upload.pk}", finished=None).first():
            return redirect(job)
        return _preview(request, self.upload)

    def act(self) -> HttpResponse:
        if self.upload is None or self.upload.loaded:
            return self._ended()
        job = uploads.confirm(self.upload, skips=self.request.POST.get("confirm") == "skip")
        return outcome_or_progress(self.request, job)

    def _ended(self) -> HttpResponse:
        if self.upload:
            return self.done(self.upload.loaded)
        messages.error(self.request, uploads.EXPIRED)
        return redirect("upload-names", self.subject.pk)


def _preview(request: HttpRequest, upload: Upload) -> HttpResponse:
    context = {"upload": upload, "form": UploadForm(), "view": {"subject": upload.branch}}
    return render(request, "names/upload.html", context | upload.report)
