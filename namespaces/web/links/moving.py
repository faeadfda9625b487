"""“Move addresses”: the form, its preview and its outcome."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.links import moving
from namespaces.long_work import raise_any_refusal
from namespaces.models import Branch
from namespaces.presenting.forms import Form, code_line, reason
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.web.form_page import FormPage


class MoveForm(Form):
    old = code_line("How the addresses begin now", "Such as http://repo.example.org/")
    new = code_line("How they are to begin", "Such as https://example.org/repo/")
    reason = reason("It is public, in the history of each name.")


class Move(FormPage):
    form_class, template_name = MoveForm, "links/move.html"

    def find(self, **address: Any) -> Branch:
        branch = get_object_or_404(Branch, **address)
        moving.require_may_move(branch, self.by)
        number = self.request.GET.get("job", "")
        job = self.account.jobs.filter(pk=number[:18]).first() if number.isdecimal() else None
        is_here = job and job.result.get("page", "").startswith(f"{self.request.path}?")
        self.report = job.result.get("report") if job and is_here else None
        self.shown = job
        return branch

    def get_initial(self) -> dict[str, Any]:
        if self.report and self.report["dry_run"]:
            return {key: self.report[key] for key in MoveForm.base_fields}
        return {"old": self.request.GET.get("old", "")}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        report, maintains = self.report, self.by.maintains(self.subject)
        if report:
            context["summary"] = moving.summary(report)
            context["is_uneven"] = report["old"].endswith("/") != report["new"].endswith("/")
        return super().get_context_data(report=report, maintains=maintains, **context)

    def act(self, old: str, new: str, reason: str) -> HttpResponse:
        # Whatever was not previewed just so gets a preview first.
        previewed = (
            self.report and self.report["dry_run"] and (self.report["old"], self.report["new"])
        )
        is_meant = "confirm" in self.request.POST and previewed == moving.read_move(old, new)
        job = moving.start_move(
            self.subject, self.by, old, new, reason, dry_run=not is_meant, back=self.request.path
        )
        if is_meant and self.shown:
            # The preview is no longer true, even if the move was cut short. The job's page says so.
            self.shown.delete()
        else:
            raise_any_refusal(job)
        return outcome_or_progress(self.request, job)
