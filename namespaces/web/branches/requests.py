"""Ask for a name, and the page on which a request for one, or for a branch, is settled."""

from contextlib import AbstractContextManager
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from namespaces.locks import names_lock
from namespaces.models import Branch, BranchRequest, Policy
from namespaces.models.name import page_of_name
from namespaces.names.branches import delegation, requests, wanted_names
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
    form_class, template_name = NameRequestForm, "branches/ask_for_name.html"
    title, button = "Ask for a name", "Ask for the name"

    def find(self, **address: Any) -> Branch:
        branch = get_object_or_404(Branch, **address)
        if self.request.method != "POST":  # What was typed is kept.
            requests.require_takes_requests(branch)
        self.introduction = "The name is held for you while the branch’s maintainers decide."
        if branch.policy == Policy.FIRST_COME:
            self.introduction = (
                "A valid name that is free is assigned at once, for good, and its history shows "
                "your name. From then on, only the branch’s maintainers can change what it says."
            )
        return branch

    def get_initial(self) -> dict[str, Any]:
        return {"urn": self.subject.spelling}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        help_text = "Optional. Only the branch’s maintainers read it."
        form.fields["purpose"] = ProseField(
            limits.NAME_TEXT_LENGTH, rows=3, label="Why you need it", help_text=help_text
        )
        return form

    def act(self, urn: str, purpose: str, **fields: Any) -> HttpResponse:
        requests.require_takes_requests(self.subject)  # before it says which names are free
        snapshot = NamespaceSnapshot.read(self.subject.namespace.nid)
        throttle(self.request, "live_check")
        urn, _ = wanted_names.require_free(snapshot, self.subject, urn)
        if question := self.asks_first(list(advice_on(urn, snapshot.matcher))):
            return question
        throttle(self.request, "maintainers")
        wish = requests.ask_for_name(self.subject, self.account, urn, self.form.details(), purpose)
        if wish.is_open:
            return self.done("Your request is sent. You will get mail when it is answered.", wish)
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
    snapshot, typed = NamespaceSnapshot.read(branch.namespace.nid), request.POST.get("urn", "")
    try:
        urn, _ = wanted_names.require_free(snapshot, branch, unwrap(typed, ""))
        context: dict[str, Any] = {"urn": urn, "advice": list(advice_on(urn, snapshot.matcher))}
    except Refused as refusal:
        context = {"refusal": typed.strip() != branch.spelling and refusal}
    return render(request, "branches/_live_name.html", context)


class RequestPage(FormPage):
    """A page for a request's applicant, and for those who decide it."""

    def find(self, **address: Any) -> BranchRequest:
        wish = BranchRequest.objects.filter(**address).first()
        self.decides = wish is not None and requests.may_answer(wish, self.by)
        if wish is None or not (self.decides or wish.applicant == self.account):
            raise Http404("You have no part in a request with that number.")
        self.around = requests.deciding_branch(wish, NamespaceSnapshot(wish.namespace))
        return wish

    def details(self) -> dict[str, str]:
        """Return what would be said of the name, by what people call each field."""
        if not (self.subject.is_for_name and self.around):
            return {}
        labels = wanted_names.labels_in(self.around)
        return {label: self.subject.details.get(key, "") for key, label in labels.items()}


class Answer(RequestPage):
    form_class, template_name = AnswerForm, "branches/request.html"

    def stored(self) -> dict[str, Any]:
        """Nobody approves an amendment, or a handing over of names, that they have not seen."""
        said = [f"{label}: {text}" for label, text in self.details().items() if text]
        wish = self.subject
        if wish.is_for_name:
            return {"what is asked for": [wish.spelling, *said]}
        if wish.is_open and self.decides and self.request.POST.get("action") in (None, "approve"):
            return {"the warning about it": self.warnings()}
        return {}

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        wish = self.subject
        page = Branch(prefix=wish.prefix).get_absolute_url()
        page = page_of_name(wish.spelling) if wish.is_for_name else page
        remarks = wish.remarks.select_related("author")
        return super().get_context_data(wish=wish, granted=page, remarks=remarks, **context)

    def warnings(self) -> list[str]:
        wish = self.subject
        try:
            if wish.is_for_name:
                matcher = NamespaceSnapshot(wish.namespace).matcher
                return [each.message for each in advice_on(wish.spelling, matcher)]
            return delegation.plan(wish.namespace.nid, [wish.spelling], self.by).warnings
        except Refused as refusal:
            return [str(refusal)]

    def act(self, reason: str) -> HttpResponse:
        wish, action = self.subject, self.request.POST.get("action")
        if action == "remark":
            throttle(self.request, "comment")
            requests.remark(wish, self.by, reason)
            return self.done("Your remark is added.")
        if action == "cancel":
            requests.cancel(wish, self.by, reason)
            return self.done("The request is cancelled.")
        if action not in ("approve", "decline"):
            raise Refused("Press one of the buttons.")
        branch = requests.answer_request(wish, self.by, approve=action == "approve", note=reason)
        told = f", and {wish.applicant} is told" * (wish.applicant != self.account)
        return self.done(f"The request is {wish.outcome}{told}.", branch)


class Amend(RecordPage, RequestPage):
    form_class, title, button = NameRequestForm, "Amend the request", "Save the amendment"
    introduction = "The others who have a part in it are told what you change."

    @property
    def branch(self) -> Branch:
        assert self.around is not None
        return self.around

    def find(self, **address: Any) -> BranchRequest:
        wish = super().find(**address)
        if not wish.is_for_name:
            raise Http404("Only a request for a name can be amended.")
        return wish

    def stored(self) -> dict[str, Any]:
        keys = "title", "urls", *(each.key for each in self.columns)
        return {"urn": self.subject.spelling} | {k: self.subject.details.get(k, "") for k in keys}

    def lock(self) -> AbstractContextManager[Any]:
        return names_lock(self.subject.namespace.nid)

    def act(self, urn: str, **fields: Any) -> HttpResponse:
        throttle(self.request, "comment")
        requests.amend(self.subject, self.by, urn, self.form.details())
        return self.done("The request is amended.")
