"""A branch's batches, and the page on which one is undone."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from namespaces.long_work import raise_any_refusal
from namespaces.models import Branch
from namespaces.names.reading.records import with_headings
from namespaces.presenting.forms import ReasonForm
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.presenting.view_shortcuts import page_of
from namespaces.rights import Actor
from namespaces.undoing.declared_columns import column_changes_of
from namespaces.undoing.moves import rules_to_bring_back, rules_to_end
from namespaces.undoing.undo_batch import changes_of, start_undo
from namespaces.web.form_page import BranchFormPage

MOST_SHOWN = 20


class Batches(BranchFormPage):
    template_name, http_method_names = "undoing/batches.html", ["get", "head"]

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        batches = self.subject.batches.select_related("actor", "depositor").prefetch_related(
            "undoings"
        )
        page = page_of(self.request, batches.reverse(), 50)
        declaring = self.subject.history.exclude(batch=None).values_list("batch", flat=True)
        moving = self.subject.move_rules.values_list("batch", flat=True)
        return super().get_context_data(
            page=page, with_settings={*declaring, *moving}, undo=self._undo_report()
        )

    def _undo_report(self) -> Any:
        """Return the report of the undoing that has led here, if one has."""
        number = self.request.GET.get("job", "")
        job = self.account.jobs.filter(pk=number[:18]).first() if number.isdecimal() else None
        return job.result.get("undo") if job else None


class Undo(BranchFormPage):
    form_class, template_name = ReasonForm, "undoing/undo.html"

    def find(self, **address: Any) -> Branch:
        branch = super().find(pk=address["pk"])
        self.batch = get_object_or_404(branch.batches, pk=address["number"])
        return branch

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        entries = changes_of(self.batch, self.subject.prefix).filter(public=True)
        shown = with_headings(list(entries.select_related("name")[:MOST_SHOWN]))
        columns = column_changes_of(self.batch, self.subject.prefix)
        here = Actor(self.account, self.subject.prefix)
        context["ending"] = rules_to_end(self.batch, here).filter(retired=None).first()
        context["returning"] = rules_to_bring_back(self.batch, here).filter(retired=None).first()
        return super().get_context_data(batch=self.batch, entries=shown, columns=columns, **context)

    def act(self, reason: str) -> HttpResponse:
        back = reverse("branch-batches", args=[self.subject.pk])
        job = start_undo(self.batch, self.subject, self.by, reason, back)
        raise_any_refusal(job)
        return outcome_or_progress(self.request, job)
