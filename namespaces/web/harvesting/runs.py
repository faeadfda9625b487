"""The page that reports on one harvest: a run that fetched a repository's records.

A preview is a run that writes nothing. A run that would change most of the repository's names also
writes nothing at first. For both, the page has a button to go ahead and write the changes.

A `HarvestNote` is one line of the report, about one record or name.
"""

from typing import Any, NamedTuple

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from namespaces.harvesting import queueing, runs
from namespaces.harvesting.report import SAMPLED, summary
from namespaces.models import Depositor, HarvestNote, HarvestRun
from namespaces.presenting.view_shortcuts import page_of
from namespaces.web.form_page import FormPage

Kind = HarvestNote.Kind
# These kinds of note each have a list with this heading. Of new and changed names, the page shows
# only a sample.
LIST_HEADINGS = {Kind.REFUSED: "Refused", Kind.WARNING: "Warnings", Kind.DROPPED: "No longer given"}


class NoteList(NamedTuple):
    kind: HarvestNote.Kind
    heading: str
    total: int  # how many notes of this kind the run has


class HarvestRunPage(FormPage):
    template_name = "harvesting/run.html"

    def find(self, **url_kwargs: Any) -> HarvestRun:
        depositor = get_object_or_404(Depositor, pk=url_kwargs["pk"])
        self.by.require_maintains(depositor.branch)
        if run := depositor.runs.filter(pk=url_kwargs["number"]).first():
            return run
        raise Http404(
            f"This run is no longer kept. A source keeps its last {runs.RUNS_KEPT} runs, and its "
            "last preview until it is changed or stopped."
        )

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        run = self.subject
        lists = [
            NoteList(kind, heading, run.counts[kind])
            for kind, heading in LIST_HEADINGS.items()
            if run.counts.get(kind)
        ]
        chosen = self._chosen_list(lists)
        samples = list(run.notes.filter(kind__in=SAMPLED))
        return super().get_context_data(
            run=run,
            depositor=run.depositor,
            summary=summary(run),
            lists=lists,
            shown=chosen._asdict(),
            page=page_of(self.request, run.notes.filter(kind=chosen.kind), 50),
            new=[each for each in samples if each.kind == Kind.NEW],
            changed=[each for each in samples if each.kind == Kind.CHANGED],
            may_start=queueing.may_start_from(run),  # whether to offer to go ahead after a preview
            may_accept=queueing.may_accept(run),  # the same, for a run that would change most names
            **context,
        )

    def _chosen_list(self, lists: list[NoteList]) -> NoteList:
        """Return the list that `?list=` names, or else the first that has any notes."""
        for each in lists:
            if each.kind == self.request.GET.get("list"):
                return each
        empty_list = NoteList(Kind.REFUSED, "", 0)
        return lists[0] if lists else empty_list

    def act(self) -> HttpResponse:
        return redirect(queueing.go_ahead(self.subject, self.by))
