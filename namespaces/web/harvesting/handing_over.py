"""The page "Hand names over", which changes who owns some of a branch's names.

A name belongs either to its branch's maintainers or to one repository (a `Depositor`), and a
repository can change only its own names. This page gives names to a repository, or takes them back.

The first POST starts a job that makes a preview, and leads back here with `?job=`. The second POST
confirms that preview.
"""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.harvesting.changing_owners import HandoverChoice
from namespaces.harvesting.handing_over import read_choice, start_handing_over, summary
from namespaces.long_work import raise_any_refusal
from namespaces.models import Depositor
from namespaces.presenting.forms import Form, code_line, reason
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.web.form_page import FormPage


class HandNamesOverForm(Form):
    way = forms.ChoiceField(
        label="What to do",
        choices=[
            ("give", "Hand the maintainers’ names to the repository"),
            ("back", "Take the repository’s names back"),
        ],
        widget=forms.RadioSelect,
    )
    start = code_line(
        "URN prefix", "Optional. Only names that begin with it are included.", required=False
    )
    address = code_line(
        "URL prefix",
        "Optional. Only names with such a URL are included, as in https://repo.example.org/",
        required=False,
    )
    reason = reason("Optional. It is public, in the history of each name.", required=False)


class HandNamesOver(FormPage):
    form_class = HandNamesOverForm
    template_name = "harvesting/hand_over.html"

    def find(self, **url_kwargs: Any) -> Depositor:
        depositor = get_object_or_404(Depositor, **url_kwargs)
        self.by.require_maintains(depositor.branch)
        if depositor.is_archive:
            raise Http404("An archive has no names of its own.")
        self.report_job = self.job_of_this_page()  # the job that `?job=` names, if any
        # The report has the form's "reason", and its other fields as "choice", a HandoverChoice in
        # a dictionary. "previewed" is the time of a preview, and is empty after the real run.
        self.report = self.report_job.result["report"] if self.report_job else {}
        return depositor

    def get_initial(self) -> dict[str, Any]:
        if not self.report:
            return {"way": "give", "start": self.subject.branch.spelling}
        choice = self.report["choice"]
        return {
            "way": "back" if choice["takes_back"] else "give",
            "start": choice["prefix"],
            "address": choice["address"],
            "reason": self.report["reason"],
        }

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        if self.report:
            context["summary"] = summary(self.report, self.subject)
        return super().get_context_data(depositor=self.subject, report=self.report, **context)

    def act(self, way: str, start: str, address: str, reason: str) -> HttpResponse:
        typed = HandoverChoice(prefix=start, address=address, takes_back=way == "back")
        choice = read_choice(self.subject, typed)  # the same, in its normal form
        # The choice is carried out only if it is exactly the one that was previewed. The job is
        # then given the time of that preview. Without a time, it makes a new preview instead.
        preview_time = ""
        if "confirm" in self.request.POST and self.report.get("choice") == choice._asdict():
            preview_time = self.report["previewed"]
        job = start_handing_over(
            self.subject, self.by, choice, reason, preview_time, self.request.path
        )
        if preview_time and self.report_job:
            # Names may have changed even if the job was cut short, so the preview is out of date.
            self.report_job.delete()
        else:
            raise_any_refusal(job)  # If the job was refused at once, show why in the form.
        return outcome_or_progress(self.request, job)
