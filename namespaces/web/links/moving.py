"""The page "Move addresses", which replaces one URL prefix by another in a branch's names.

The first POST starts a dry run, and leads back here with `?job=` to show the preview. The second
POST confirms it.

A move from A to B leaves a rule: if a depositor still sends A/1, then B/1 is recorded. The
page lists those rules, and `Retire` switches one off.
"""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from namespaces.links import move_report, move_rules, moving
from namespaces.long_work import raise_any_refusal
from namespaces.models import Branch, MoveRule
from namespaces.names.writing.address_moves import AddressMove
from namespaces.names.writing.move_rules import BranchMoveRules
from namespaces.presenting.forms import Form, code_line, reason
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.presenting.view_shortcuts import page_of
from namespaces.web.form_page import BranchFormPage, FormPage


class MoveForm(Form):
    old = code_line("Old URL prefix", "Such as http://repo.example.org/")
    new = code_line("New URL prefix", "Such as https://example.org/repo/")
    reason = reason("It is public, in the history of each name.")


class MoveAddresses(FormPage):
    form_class = MoveForm
    template_name = "links/move.html"

    def find(self, **url_kwargs: Any) -> Branch:
        branch = get_object_or_404(Branch, **url_kwargs)
        moving.require_may_move(branch, self.by)
        self.report_job = self.job_of_this_page()  # the job that `?job=` names, if any
        # The report has the form's "old", "new" and "reason". "dry_run" is true for a preview.
        self.report = self.report_job.result.get("report") if self.report_job else None
        return branch

    def get_initial(self) -> dict[str, Any]:
        if self.report and self.report["dry_run"]:
            return {key: self.report[key] for key in MoveForm.base_fields}
        return {"old": self.request.GET.get("old", "")}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        report = self.report
        maintains = self.by.maintains(self.subject)
        if report:
            context["summary"] = move_report.summary(report)
            context["move"] = AddressMove(report["old"], report["new"])
        return super().get_context_data(
            report=report, maintains=maintains, **self._rules_context(), **context
        )

    def _rules_context(self) -> dict[str, Any]:
        """Return the context for one page of the branch's rules.

        Each rule is listed with its final target. After A → B and B → C, both rules end at C.
        """
        branch = self.subject
        visible = move_rules.rules_for(branch, self.by)
        visible = visible.select_related("batch__actor", "depositor", "retired_by").reverse()
        page = page_of(self.request, visible, 50)
        branch_rules = BranchMoveRules(branch)
        rows = []
        for rule in page:
            # Follow all the rules that apply to the same names and the same depositor as this one.
            applicable = branch_rules.at(rule.prefix, rule.depositor)
            rows.append((rule, AddressMove.of(rule), applicable.possible_target_of(rule.old)))
        # Each move was written as a batch. Only this branch's own batches can be undone from here.
        batches = branch.batches.filter(pk__in=[each.batch_id for each in page])
        return {
            "page": page,
            "rules": rows,
            "undoable": set(batches.values_list("pk", flat=True)),
        }

    def act(self, old: str, new: str, reason: str) -> HttpResponse:
        # The move is carried out only if it is exactly the one that was previewed. Otherwise the
        # job makes a new preview.
        is_confirmed = False
        if "confirm" in self.request.POST and self.report and self.report["dry_run"]:
            move = moving.read_move(old, new)
            is_confirmed = (move.old, move.new) == (self.report["old"], self.report["new"])
        job = moving.start_move(
            self.subject,
            self.by,
            old,
            new,
            reason,
            dry_run=not is_confirmed,
            back=self.request.path,
        )
        if is_confirmed and self.report_job:
            # Names may have changed even if the move was cut short, so the preview is out of date.
            # Any refusal is shown on the job's own page.
            self.report_job.delete()
        else:
            raise_any_refusal(job)  # If the job was refused at once, show why in the form.
        return outcome_or_progress(self.request, job)


class Retire(BranchFormPage):
    template_name = "links/retire.html"

    def find(self, **url_kwargs: Any) -> Branch:
        branch = super().find(pk=url_kwargs["pk"])
        self.rule = get_object_or_404(MoveRule, branch=branch, pk=url_kwargs["number"])
        return branch

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(
            rule=self.rule,
            # How many copies of the rule, in branches below this one, will be retired with it.
            below=move_rules.rules_to_retire(self.rule, self.by).exclude(pk=self.rule.pk).count(),
            # The URL prefixes that each depositor may use only because of this rule. Retiring the
            # rule adds them to the depositor's own settings.
            starts=list(move_rules.starts_to_keep(self.rule, self.by).items()),
            **context,
        )

    def act(self) -> HttpResponse:
        move_rules.retire(self.rule, self.by)
        return self.done("The rule is retired.", reverse("move-addresses", args=[self.subject.pk]))
