"""The page on which someone who does not maintain a branch asks for a name in it.

The branch's policy says whether the name is assigned at once, or its maintainers decide.

The page is a `FormPage`. `find` looks up the branch, which becomes `self.subject`, and `act` makes
the change. `stored` returns what the person was shown, and the form is refused if that has changed
since. `RecordPage` adds the fields of a name's record, such as its title and addresses.
"""

from contextlib import AbstractContextManager
from typing import Any

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from namespaces.locks import names_lock
from namespaces.models import Branch, Policy
from namespaces.models.name import page_of_name
from namespaces.names.branches import requests, wanted_names
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing.outcomes import advice_on
from namespaces.presenting.forms import ProseField
from namespaces.refusals import Refused
from namespaces.web.names.forms import NameRequestForm
from namespaces.web.names.record_page import RecordPage
from registry.http.throttle import throttle
from urnkit.urn import limits
from urnkit.urn.typed import unwrap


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
        name_request = requests.ask_for_name(
            self.subject, self.account, urn, self.form.details(), purpose
        )
        if name_request.is_open:
            return self.done(
                "Your request is sent. You will get mail when it is answered.", name_request
            )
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
