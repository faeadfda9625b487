"""The page that lists a branch's batches, and the page that undoes one.

Besides names, a batch may have changed the branch's extra columns. A batch that moved URLs to a new
prefix also leaves "move rules", which rewrite the old URLs that a repository sends later.
"""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from namespaces.long_work import raise_any_refusal
from namespaces.models import Branch
from namespaces.names.reading.history_entries import with_headings
from namespaces.presenting.forms import ReasonForm
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.presenting.view_shortcuts import page_of
from namespaces.rights import Actor
from namespaces.undoing.declared_columns import column_changes_of
from namespaces.undoing.job import start_undo
from namespaces.undoing.moves import rules_to_bring_back, rules_to_end
from namespaces.undoing.undo_batch import changes_of
from namespaces.web.form_page import BranchFormPage

MOST_SHOWN = 20


class Batches(BranchFormPage):
    template_name = "undoing/batches.html"
    http_method_names = ["get", "head"]

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        batches = self.subject.batches.select_related("actor", "depositor").prefetch_related(
            "undoings"
        )
        page = page_of(self.request, batches.reverse(), 50)
        # A batch that changed columns or left a move rule can be undone even if it updated no name.
        with_column_changes = self.subject.history.exclude(batch=None).values_list(
            "batch", flat=True
        )
        with_move_rules = self.subject.move_rules.values_list("batch", flat=True)
        return super().get_context_data(
            page=page,
            with_settings={*with_column_changes, *with_move_rules},
            undo=self._undo_report(),
        )

    def _undo_report(self) -> Any:
        """Return the report of the undo job that redirected to this page, or None."""
        job = self.job_in_query()
        return job.result.get("undo") if job else None


class UndoBatch(BranchFormPage):
    form_class = ReasonForm
    template_name = "undoing/undo.html"

    def find(self, **url_kwargs: Any) -> Branch:
        branch = super().find(pk=url_kwargs["pk"])
        self.batch = get_object_or_404(branch.batches, pk=url_kwargs["number"])
        return branch

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        entries = changes_of(self.batch, self.subject.prefix).filter(public=True)
        shown = with_headings(list(entries.select_related("name")[:MOST_SHOWN]))
        columns = column_changes_of(self.batch, self.subject.prefix)
        # If the batch was a move, undoing it ends the move's rules. If the batch itself undid a
        # move, undoing it brings those rules back. The page shows one such rule of each kind.
        # An actor with a `limit` gets only the rules of this branch and of those below it.
        actor = Actor(self.account, limit=self.subject.prefix)
        context["ending"] = rules_to_end(self.batch, actor).filter(retired=None).first()
        context["returning"] = rules_to_bring_back(self.batch, actor).filter(retired=None).first()
        return super().get_context_data(batch=self.batch, entries=shown, columns=columns, **context)

    def act(self, reason: str) -> HttpResponse:
        back = reverse("branch-batches", args=[self.subject.pk])
        job = start_undo(self.batch, self.subject, self.by, reason, back)
        raise_any_refusal(job)
        return outcome_or_progress(self.request, job)
