"""The pages on which a request for a name or for a branch is answered or amended.

These are not requests to register a namespace. Both kinds are a `BranchRequest`, and are decided by
the maintainers of the enclosing branch. In the code, `asked` is the BranchRequest, `request` is the
HTTP request, and `requests` is the module that makes the changes.

Each page is a `FormPage`. `find` looks up the BranchRequest, which becomes `self.subject`, and
`act` makes the change. `stored` returns what the person was shown, and the form is refused if that
has changed since.
"""

from contextlib import AbstractContextManager
from typing import Any

from django.http import Http404, HttpResponse

from namespaces.locks import names_lock
from namespaces.models import Branch, BranchRequest
from namespaces.models.name import page_of_name
from namespaces.names.branches import opening, requests, wanted_names
from namespaces.names.branches.deciders import deciding_branch, may_answer
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.outcomes import advice_on
from namespaces.refusals import Refused
from namespaces.web.form_page import FormPage
from namespaces.web.names.forms import NameRequestForm
from namespaces.web.names.record_page import RecordPage
from registry.http.throttle import throttle

from .forms import AnswerForm


class RequestPage(FormPage):
    """A page for a request's applicant, and for those who decide it."""

    def find(self, **url_kwargs: Any) -> BranchRequest:
        asked = BranchRequest.objects.filter(**url_kwargs).first()
        self.decides = asked is not None and may_answer(asked, self.by)
        if asked is None or not (self.decides or asked.applicant == self.account):
            raise Http404("You have no part in a request with that number.")
        # This branch's maintainers decide. If it is None, the registrars do.
        self.enclosing_branch = deciding_branch(asked, NamespaceSnapshot(asked.namespace))
        return asked

    def details(self) -> dict[str, str]:
        """Return what the name would be recorded with, by the label of each field."""
        if not (self.subject.is_for_name and self.enclosing_branch):
            return {}
        labels = wanted_names.labels_in(self.enclosing_branch)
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
        # The template calls the request `wish`. `granted` is the page that the name or branch will
        # have once the request is approved.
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
    """Changes a request for a name. RecordPage adds the fields for `branch` and its `columns`."""

    form_class = NameRequestForm
    title = "Amend the request"
    button = "Save the amendment"
    introduction = "The others who have a part in it are told what you change."

    @property
    def branch(self) -> Branch:
        assert self.enclosing_branch is not None
        return self.enclosing_branch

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
