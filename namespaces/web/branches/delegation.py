"""The pages that delegate a branch, or ask for one.

To delegate a branch is to open it for other people to maintain. Each page is a `FormPage`: `find`
looks up its subject and checks the person's rights, and `act` makes the change.
"""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse

from namespaces.names.branches import opening, requests
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.people.branches import delegate
from namespaces.presenting.view_shortcuts import namespace_or_404
from namespaces.refusals import NotAllowed
from namespaces.rights import branches_of
from namespaces.web.form_page import FormPage
from registry.http.throttle import throttle

from .forms import BranchRequestForm, DelegationForm


class PrefixPage(FormPage):
    """A form for new prefixes, which shows any warning before it acts."""

    def find(self, **url_kwargs: Any) -> Any:
        """Return the nearest branch that contains the proposed prefix, or else the namespace."""
        self.namespace = namespace_or_404(url_kwargs["nid"])
        self.initial = {"prefix": self.request.GET.get("prefix") or f"urn:{self.namespace}:"}
        enclosing = NamespaceSnapshot(self.namespace).branches.longest(self.initial["prefix"])
        return enclosing or self.namespace

    def confirmed(self, plan: opening.Plan) -> list[str] | None:
        """Return the prefixes to go on with, or None if the plan's warnings have yet to be shown.

        A plan says what opening the prefixes would do. It warns, for example, of a prefix with no
        separator at its end, and then proposes "safer" prefixes that have one. The warning has a
        button for each choice. Both send back the plan's digest, so that they confirm only the plan
        that was shown.
        """
        answer = self.request.POST.get("confirm")
        if answer == f"safer {plan.digest}":
            return plan.safer
        if answer == plan.digest or not plan.warnings:
            return plan.spellings  # the prefixes as the person asked for them
        return None


class Delegate(PrefixPage):
    form_class = DelegationForm
    title = "Delegate a branch"
    button = "Open the branch"
    introduction = (
        "Only the new branch’s maintainers will be able to assign names under its prefix. "
        "They can delegate further. A branch can be taken back, but never deleted."
    )

    def find(self, **url_kwargs: Any) -> Any:
        subject = super().find(**url_kwargs)
        own = branches_of(self.account).filter(namespace=self.namespace)
        if not (self.by.is_registrar or own.exists()):
            raise NotAllowed(f"You maintain no branch of “{self.namespace}”. You can ask for one.")
        if subject == self.namespace:
            self.title = "Open a branch"
        return subject

    def act(self, prefix: list[str], maintainers: list[str], **fields: Any) -> HttpResponse:
        plan = opening.plan(self.namespace.nid, prefix, self.by)
        prefixes = self.confirmed(plan)
        if prefixes is None:
            return self.render_to_response(self.get_context_data(plan=plan))
        throttle(self.request, "maintainers")  # This mails any address, so its rate is limited.
        opened, invited = delegate(prefixes, self.account, maintainers, **fields)
        tell_who_is_invited(self.request, invited)
        return self.done(f"Opened: {', '.join(map(str, opened))}", opened[0])


class AskForBranch(PrefixPage):
    form_class = BranchRequestForm
    title = "Ask for a branch"
    button = "Ask for the branch"
    introduction = (
        "With a branch, you alone assign the names that begin with its prefix. The "
        "maintainers of the branch above decide, or the registrars if there is none."
    )

    def act(self, prefix: str, **fields: str) -> HttpResponse:
        # There is no actor, because someone who only asks need not have the right to open it.
        plan = opening.plan(self.namespace.nid, [prefix], None)
        prefixes = self.confirmed(plan)
        if prefixes is None:
            return self.render_to_response(self.get_context_data(plan=plan))
        throttle(self.request, "maintainers")
        asked = requests.ask_for_branch(self.namespace.nid, prefixes[0], self.account, **fields)
        return self.done("Your request is sent. You will get mail when it is answered.", asked)


def tell_who_is_invited(request: HttpRequest, emails: list[str]) -> None:
    for email in emails:
        messages.info(request, f"{email} is invited, and becomes a maintainer on accepting.")
