"""The page on which a branch's own grammar is made with the rules builder.

A branch's grammar narrows the namespace's rules for the names in that branch. The builder makes the
grammar from example names or from a pattern, such as urn:maps:{sheet}.

The button "use" starts a job, which tries the grammar on the branch's recorded names. If some of
them break it, the job saves nothing and leads back here, with `?tried=` and the job's id. The page
then lists those names, and the person can accept that and press the button again.
"""

import hashlib
import json
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from namespaces.long_work import raise_any_refusal
from namespaces.names.branches.narrowing import pattern_of, set_grammar, try_and_narrow
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.rows import key_and_fault
from namespaces.presenting.jobs import outcome_or_progress
from namespaces.refusals import Refused, Stale
from namespaces.web.drafts.builder_form import BuilderForm
from namespaces.web.drafts.builder_parts import PartForm
from namespaces.web.form_page import BranchFormPage
from registry.forms.unsent import take_unsent_form
from registry.http.throttle import throttle
from registry.jobs.running import start
from urnkit.grammar import Rules, builder
from urnkit.grammar.lint.check_rules import check_rules
from urnkit.grammar.lint.examples import try_examples


class BranchPartForm(PartForm):
    """The form for one part of the pattern.

    It has no option to ignore leading zeros, since only a namespace decides which names are equal.
    """

    zeros = forms.ChoiceField(
        choices=[("count", "Allowed"), ("refused", builder.LEADING_ZEROS["refused"])],
        required=False,
        label="Leading zeros",
    )


class BranchBuilderForm(BuilderForm):
    part_form = BranchPartForm


class BranchGrammar(BranchFormPage):
    """`self.subject` is the branch, and `self.by` is one of its maintainers."""

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        number = request.GET.get("tried", "")
        job = self.account.jobs.filter(pk=number[:18]).first() if number.isdecimal() else None
        if job and "typed" in job.result:  # The job hands back the form's data, to show it again.
            return self._respond(job.result["typed"], job.result)
        unsent = take_unsent_form(request)  # a form that was posted after the session had expired
        return self._respond(unsent.dict() if unsent else None)

    def post(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        return self._respond(request.POST.dict())

    def _respond(self, typed: dict[str, Any] | None, job_result: Any = None) -> HttpResponse:
        """Show the builder, after carrying out "use" or "remove" if one was pressed.

        `typed` is the form's data, or None to start from the branch's present grammar. `job_result`
        comes from a job that found recorded names which break the new grammar.
        """
        branch = self.subject
        nid = self.subject.namespace.nid
        if typed is None:
            form = BranchBuilderForm.reopened(nid, Rules.from_dict(branch.rules), edition=0)
        else:
            form = BranchBuilderForm(nid, self._with_proposal(typed))
        form.full_clean()
        # This is a hash of the stored grammar. The page sends it back in the field "replaces", so a
        # different hash means that someone has changed the grammar since the page was shown.
        digest = hashlib.sha256(json.dumps(branch.rules, sort_keys=True).encode()).hexdigest()
        context = {
            "form": form,
            "branch": branch,
            "tried": job_result,
            "pattern": pattern_of(branch),
        }
        action = self.request.POST.get("action")
        try:
            rules = None
            if form.design:  # The form is complete enough to build rules from.
                throttle(self.request, "live_check")
                rules = builder.build(form.design, nid, form.example_urns).rules
                examples = try_examples(rules, nid)
                context["passing"] = [each for each in examples if each.accepted]
                context["failing"] = [each for each in examples if not each.accepted]
                self._add_errors(form, rules, [each.text for each in context["passing"]])
            if action in ("use", "remove") and self.request.POST.get("replaces") != digest:
                raise Stale(
                    "The grammar has changed since you opened the page, so nothing was done. "
                    "Check it, then press the button again."
                )
            if action == "remove":
                set_grammar(branch, self.by, rules={}, replaces=branch.rules)
                return self.done("The branch has no grammar of its own now.")
            if action == "use" and rules and not form.errors:
                return self._start_job(rules)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        if typed is None or action in ("use", "remove"):
            # The person sees the stored grammar, or has just been told if it has changed.
            context["replaces"] = digest
        else:
            # Pass the old hash on, so that a later "use" still notices someone else's change.
            context["replaces"] = form.data.get("replaces")
        context["faulty"] = form.faulty_parts()
        return render(self.request, "branches/grammar.html", context)

    def _with_proposal(self, typed: dict[str, Any]) -> dict[str, Any]:
        """Return the form's data with a pattern proposed from the examples, if one is wanted.

        The builder might take a piece of the branch's prefix for a part that varies. So it is given
        the examples without the prefix, and the prefix is then put back in its pattern. In the
        branch urn:maps:nl:, the builder sees urn:maps:nl:42 as urn:maps:42.
        """
        prefix = self.subject.spelling
        nid = self.subject.namespace.nid
        examples = typed.get("examples", "").split()
        head = f"urn:{nid}:"
        is_asked = typed.get("action") == "propose" or not typed.get("pattern")
        are_in_branch = bool(examples) and all(each.startswith(prefix) for each in examples)
        if not (is_asked and are_in_branch):
            return typed
        rests = "\n".join(head + each.removeprefix(prefix) for each in examples)
        proposal = BuilderForm(nid, {"examples": rests, "action": "propose"})
        if not proposal.is_valid():
            return typed
        pattern = prefix + proposal.data["pattern"].removeprefix(head)
        # Replace the action, or the form would propose a pattern of its own.
        return typed | {"pattern": pattern, "action": "show"}

    def _add_errors(self, form: BuilderForm, rules: Rules, valid_examples: list[str]) -> None:
        """Give the form an error for whatever makes the rules unusable in this branch."""
        for finding in check_rules(rules, form.nid):
            if finding.is_error:
                form.add_error(None, finding.message)
        if not self._is_any_in_branch(valid_examples):
            form.add_error("pattern", f"Begin it with the branch’s prefix, {self.subject.spelling}")
        elif form.has_new_parts and self.request.POST.get("action") == "use":
            form.add_error("pattern", "The pattern has new parts. Check what each holds.")

    def _is_any_in_branch(self, urns: list[str]) -> bool:
        """Return whether any of these URNs lies in the branch, going by its equivalence key."""
        branch = self.subject
        nid = branch.namespace.nid
        matcher = NamespaceSnapshot.read(nid).matcher  # the namespace's rules, ready to run
        # The branch has its prefix in two forms: as an equivalence key, and as names spell it.
        prefixes = branch.prefix.lower(), branch.spelling.lower()
        keys_and_faults = (key_and_fault(urn, nid, matcher) for urn in urns)
        return any(key.lower().startswith(prefixes) for key, _ in keys_and_faults)

    def _start_job(self, rules: Rules) -> HttpResponse:
        """Start the job that tries the rules on the recorded names, and then saves them."""
        sent = self.request.POST.dict()
        branch = self.subject
        # How many recorded names may break the new grammar, as the person has agreed.
        accepted = sent.pop("accepted", "")
        job = start(
            try_and_narrow,
            self.account,
            f"grammar {branch.pk} {self.account.pk}",
            back=branch.get_absolute_url(),
            page=self.request.path,
            by=self.account.pk,
            branch=branch.pk,
            rules=rules.as_dict(),
            replaces=branch.rules,  # The job saves only if the branch still has this grammar.
            accepted=int(accepted[:12]) if accepted.isdecimal() else 0,
            typed={key: text for key, text in sent.items() if key != "csrfmiddlewaretoken"},
        )
        raise_any_refusal(job)
        return outcome_or_progress(self.request, job)
