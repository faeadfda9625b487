"""The pages for requests within a namespace: ask for a name, and answer or amend a request.

These are not requests to register a namespace. Here someone asks for one name, or for a branch.
Both are a `BranchRequest`, and are answered on the same page by the maintainers of the enclosing
branch. In the code, `asked` is the BranchRequest, and `request` is the HTTP request.

Each page is a `FormPage`. `find` looks up its subject, and `act` makes the change. `stored` returns
what the person was shown, and the form is refused if that has changed since.
"""

from contextlib import AbstractContextManager
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from namespaces.locks import names_lock
from namespaces.models import Branch, BranchRequest, Policy
from namespaces.models.name import page_of_name
from namespaces.names.branches import opening, requests, wanted_names
from namespaces.names.branches.deciders import deciding_branch, may_answer
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.outcomes import advice_on
from namespaces.presenting.forms import ProseField
from namespaces.refusals import Refused
from namespaces.web.form_page import FormPage
from namespaces.web.names.forms import NameRequestForm
from namespaces.web.names.record_page import RecordPage
from registry.http.throttle import throttle
from urnkit.urn import limits
from urnkit.urn.typed import unwrap

from .forms import AnswerForm


class AskForName(RecordPage):
    form_class = NameRequestForm
    template_name = "branches/ask_for_name.html"
    title = "Ask for a name"
    button = "Ask for the name"

    def find(self, **url_kwargs: Any) -> Branch:
        branch = get_object_or_404(Branch, **url_kwargs)
        # On a POST, `act` makes this check instead, so that a refusal keeps what was typed.
        if self.request.method != "POST":
            requests.require_takes_requests(branch)
        self.introduction = "The name is held for you while the branch’s maintainers decide."
        if branch.policy == Policy.FIRST_COME:
            self.introduction = (
                "A valid name that is free is assigned at once, for good, and its history shows "
                "your name. From then on, only the branch’s maintainers can change what it says."
            )
        return branch

    def get_initial(self) -> dict[str, Any]:
        return {"urn": self.subject.spelling}  # the branch's prefix, as its names spell it

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        help_text = "Optional. Only the branch’s maintainers read it."
        form.fields["purpose"] = ProseField(
            limits.NAME_TEXT_LENGTH, rows=3, label="Why you need it", help_text=help_text
        )
        return form

    def act(self, urn: str, purpose: str, **fields: Any) -> HttpResponse:
        # Check this first, so that a closed branch does not reveal which of its names are free.
        requests.require_takes_requests(self.subject)
        snapshot = NamespaceSnapshot.read(self.subject.namespace.nid)
        throttle(self.request, "live_check")
        urn, _ = wanted_names.require_free(snapshot, self.subject, urn)
        # If the namespace's rules warn about this name, show the warnings once before going on.
        warning_page = self.asks_first(list(advice_on(urn, snapshot.matcher)))
        if warning_page:
            return warning_page
        throttle(self.request, "maintainers")
        asked = requests.ask_for_name(self.subject, self.account, urn, self.form.details(), purpose)
        if asked.is_open:
            return self.done("Your request is sent. You will get mail when it is answered.", asked)
        return self.done("The name is assigned.", page_of_name(urn))

    def stored(self) -> dict[str, Any]:
        return {"the branch’s policy": self.subject.get_policy_display()}

    def lock(self) -> AbstractContextManager[Any]:
        return names_lock(self.subject.namespace.nid)


@require_POST
@login_required
def live_name(request: HttpRequest, pk: int) -> HttpResponse:
    """Say whether the name that is being typed can be asked for."""
    throttle(request, "live_check")
    branch = get_object_or_404(Branch.objects.exclude(policy=Policy.CLOSED), pk=pk)
    snapshot = NamespaceSnapshot.read(branch.namespace.nid)
    typed = request.POST.get("urn", "")
    try:
        urn, _ = wanted_names.require_free(snapshot, branch, unwrap(typed, ""))
        context: dict[str, Any] = {"urn": urn, "advice": list(advice_on(urn, snapshot.matcher))}
    except Refused as refusal:
        context = {}
        if typed.strip() != branch.spelling:  # The bare prefix is the initial value, not an error.
            context["refusal"] = refusal
    return render(request, "branches/_live_name.html", context)


class RequestPage(FormPage):
    """A page for a request's applicant, and for those who decide it."""

    def find(self, **url_kwargs: Any) -> BranchRequest:
        asked = BranchRequest.objects.filter(**url_kwargs).first()
        self.decides = asked is not None and may_answer(asked, self.by)
        if asked is None or not (self.decides or asked.applicant == self.account):
            raise Http404("You have no part in a request with that number.")
        # This is the enclosing branch, whose maintainers decide. If it is None, the registrars do.
        self.around = deciding_branch(asked, NamespaceSnapshot(asked.namespace))
        return asked

    def details(self) -> dict[str, str]:
        """Return what the name would be recorded with, by the label of each field."""
        if not (self.subject.is_for_name and self.around):
            return {}
        labels = wanted_names.labels_in(self.around)
        return {label: self.subject.details.get(key, "") for key, label in labels.items()}


class AnswerBranchRequest(RequestPage):
    form_class = AnswerForm
    template_name = "branches/request.html"

    def stored(self) -> dict[str, Any]:
        """Return what must not have changed since the page was shown.

        For a name, that is its URN and details, which the applicant can amend. For a branch, it is
        the warnings, such as that existing names would be handed over with it.
        """
        details = [f"{label}: {text}" for label, text in self.details().items() if text]
        asked = self.subject
        if asked.is_for_name:
            return {"what is asked for": [asked.spelling, *details]}
        is_showing_or_approving = self.request.POST.get("action") in (None, "approve")
        if asked.is_open and self.decides and is_showing_or_approving:
            return {"the warning about it": self.warnings()}
        return {}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        asked = self.subject
        if asked.is_for_name:
            page = page_of_name(asked.spelling)
        else:
            page = Branch(prefix=asked.prefix).get_absolute_url()
        remarks = asked.remarks.select_related("author")
        # `granted` is the page that the name or branch will have once the request is approved.
        return super().get_context_data(wish=asked, granted=page, remarks=remarks, **context)

    def warnings(self) -> list[str]:
        """Return what the person who decides should know before approving the request."""
        asked = self.subject
        try:
            if asked.is_for_name:
                matcher = NamespaceSnapshot(asked.namespace).matcher
                return [each.message for each in advice_on(asked.spelling, matcher)]
            return opening.plan(asked.namespace.nid, [asked.spelling], self.by).warnings
        except Refused as refusal:
            return [str(refusal)]

    def act(self, reason: str) -> HttpResponse:
        asked = self.subject
        action = self.request.POST.get("action")
        if action == "remark":
            throttle(self.request, "comment")
            requests.remark(asked, self.by, reason)
            return self.done("Your remark is added.")
        if action == "cancel":
            requests.cancel(asked, self.by, reason)
            return self.done("The request is cancelled.")
        if action not in ("approve", "decline"):
            raise Refused("Press one of the buttons.")
        branch = requests.answer_request(asked, self.by, approve=action == "approve", note=reason)
        told = "" if asked.applicant == self.account else f", and {asked.applicant} is told"
        return self.done(f"The request is {asked.outcome}{told}.", branch)


class Amend(RecordPage, RequestPage):
    form_class = NameRequestForm
    title = "Amend the request"
    button = "Save the amendment"
    introduction = "The others who have a part in it are told what you change."

    @property
    def branch(self) -> Branch:
        assert self.around is not None
        return self.around

    def find(self, **url_kwargs: Any) -> BranchRequest:
        asked = super().find(**url_kwargs)
        if not asked.is_for_name:
            raise Http404("Only a request for a name can be amended.")
        return asked

    def stored(self) -> dict[str, Any]:
        keys = "title", "urls", *(each.key for each in self.columns)
        return {"urn": self.subject.spelling} | {k: self.subject.details.get(k, "") for k in keys}

    def lock(self) -> AbstractContextManager[Any]:
        return names_lock(self.subject.namespace.nid)

    def act(self, urn: str, **fields: Any) -> HttpResponse:
        throttle(self.request, "comment")
        requests.amend(self.subject, self.by, urn, self.form.details())
        return self.done("The request is amended.")
