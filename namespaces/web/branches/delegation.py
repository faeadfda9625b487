"""The pages that delegate a branch, ask for one, take one back, or replace its maintainers.

To delegate a branch is to open it for other people to maintain. Each page is a `FormPage`: `find`
looks up its subject and checks the person's rights, and `act` makes the change.
"""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.models import Branch
from namespaces.names.branches import opening, requests
from namespaces.names.branches.maintainers import nested_branches, take_back
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.people.branches import delegate, hand_over
from namespaces.presenting.forms import ReasonForm
from namespaces.presenting.view_shortcuts import namespace_or_404
from namespaces.refusals import NotAllowed
from namespaces.rights import branches_of
from namespaces.web.form_page import FormPage
from registry.http.throttle import throttle

from .forms import BranchRequestForm, DelegationForm, ReplaceMaintainersForm

MOST_BRANCHES_NAMED = 10
# A key of `TakeBack.stored`. The keys there are phrases, since an error message quotes them.
THEIR_BRANCHES = "the list of their branches within it"


class PrefixPage(FormPage):
    """A form for new prefixes, which shows any warning before it acts."""

    def find(self, **url_kwargs: Any) -> Any:
        """Return the nearest branch that contains the proposed prefix, or else the namespace."""
        self.namespace = namespace_or_404(url_kwargs["nid"])
        self.initial = {"prefix": self.request.GET.get("prefix") or f"urn:{self.namespace}:"}
        around = NamespaceSnapshot(self.namespace).branches.longest(self.initial["prefix"])
        return around or self.namespace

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
        _tell_who_is_invited(self.request, invited)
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


class TakeBack(FormPage):
    form_class: Any = ReasonForm
    title = "Take the branch back?"
    button = "Take it back"
    introduction = "You will maintain it in place of its maintainers."

    def find(self, **url_kwargs: Any) -> Branch:
        branch = get_object_or_404(Branch, **url_kwargs)
        self.by.require_may_take_back(branch)
        return branch

    def stored(self) -> dict[str, Any]:
        """Return what the person was shown. If it has changed since, the form is refused."""
        people = list(self.subject.maintainers.order_by("pk"))
        nested = nested_branches(self.subject, people).values_list("prefix", flat=True)
        return {
            "the list of its maintainers": people,
            THEIR_BRANCHES: list(nested),
        }

    def get_form(self, form_class: Any = None) -> Any:
        """Return the form, with a box for any branches that the same people maintain within."""
        form = super().get_form()
        self.introduction = f"{type(self).introduction} Its names and its history stay."
        if self.subject.resolver:
            self.introduction += (
                " It keeps its resolver, and takes no new names until its list is loaded."
            )
        nested = form.stored[THEIR_BRANCHES]
        if nested:
            named = ", ".join(nested[:MOST_BRANCHES_NAMED])
            unnamed = len(nested) - MOST_BRANCHES_NAMED
            more = f" and {unnamed:,} more" if unnamed > 0 else ""
            form.fields["nested"] = forms.BooleanField(
                required=False,
                initial=True,
                label="Also take back the branches that these people maintain within this one",
                help_text=f"Otherwise they go on maintaining {named}{more}.",
            )
        return form

    def act(self, reason: str, nested: bool = False, **fields: Any) -> HttpResponse:
        take_back(self.subject, self.by, reason, nested=nested)
        return self.done("The branch is taken back.")


class ReplaceMaintainers(TakeBack):
    form_class = ReplaceMaintainersForm
    title = "Replace the maintainers?"
    button = "Replace the maintainers"
    introduction = "Its present maintainers lose the branch, unless you name them again."

    def act(self, reason: str, nested: bool = False, **fields: Any) -> HttpResponse:
        throttle(self.request, "maintainers")
        invited = hand_over(
            self.subject, self.account, fields["maintainers"], reason, nested=nested
        )
        _tell_who_is_invited(self.request, invited)
        return self.done("The maintainers are replaced.")


def _tell_who_is_invited(request: HttpRequest, emails: list[str]) -> None:
    for email in emails:
        messages.info(request, f"{email} is invited, and becomes a maintainer on accepting.")
