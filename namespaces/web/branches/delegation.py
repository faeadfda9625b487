"""Delegate a branch, ask for one, answer such a request, and change who maintains a child."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.models import Branch, BranchRequest, OfferedPost
from namespaces.names.branches import delegation, requests
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.people.invitations import invite
from namespaces.presenting.forms import ReasonForm
from namespaces.presenting.view_shortcuts import namespace_or_404
from namespaces.refusals import NotAllowed, Refused
from namespaces.web.form_page import FormPage
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account
from registry.http.throttle import throttle

from .forms import AnswerForm, BranchRequestForm, DelegationForm, HandOverForm


class PrefixPage(FormPage):
    """A form for new prefixes, which shows any warning before it acts."""

    def find(self, **address: Any) -> Any:
        self.namespace = namespace_or_404(address["nid"])
        self.initial = {"prefix": self.request.GET.get("prefix") or f"urn:{self.namespace}:"}
        around = NamespaceSnapshot(self.namespace).branches.longest(self.initial["prefix"])
        return around or self.namespace

    def confirmed(self, plan: delegation.Plan) -> list[str] | None:
        """Return the prefixes to go on with, or None if the plan has yet to be shown."""
        answer = self.request.POST.get("confirm")
        if answer == "safer":
            return plan.safer
        return plan.spellings if answer == " ".join(plan.spellings) or not plan.warnings else None


class Delegate(PrefixPage):
    form_class, title, button = DelegationForm, "Delegate a branch", "Open the branch"
    introduction = (
        "Its maintainers alone will assign the names that begin with its prefix, and can "
        "delegate further. It can be taken back, but not deleted."
    )

    def find(self, **address: Any) -> Any:
        subject = super().find(**address)
        own = Branch.objects.maintained_by(self.account).filter(namespace=self.namespace)
        if not (self.by.is_registrar or own.exists()):
            raise NotAllowed(f"You maintain no branch of “{self.namespace}”. You can ask for one.")
        self.title = "Open a branch" if subject == self.namespace else self.title
        return subject

    def act(self, prefix: list[str], maintainers: list[str], **fields: Any) -> HttpResponse:
        plan = delegation.plan(self.namespace.nid, prefix, self.by)
        if (prefixes := self.confirmed(plan)) is None:
            return self.render_to_response(self.get_context_data(plan=plan))
        people, strangers = _people(self.request, maintainers)
        with transaction.atomic():
            made = delegation.open_branches(prefixes, self.by, people, **fields)
            opened = [branch for branch, _ in made]
            _invite(self.request, opened, strangers)
        return self.done(f"Opened: {', '.join(map(str, opened))}", opened[0])


class Ask(PrefixPage):
    form_class, title, button = BranchRequestForm, "Ask for a branch", "Ask for the branch"
    introduction = (
        "With a branch, you alone assign the names that begin with its prefix. Whoever "
        "maintains the part of the namespace around it decides."
    )

    def act(self, prefix: str, **fields: str) -> HttpResponse:
        plan = delegation.plan(self.namespace.nid, [prefix], None)
        if (prefixes := self.confirmed(plan)) is None:
            return self.render_to_response(self.get_context_data(plan=plan))
        throttle(self.request, "maintainers")
        wish = requests.ask_for_branch(self.namespace.nid, prefixes[0], self.account, **fields)
        return self.done("Your request is sent. You will get mail when it is answered.", wish)


class Answer(FormPage):
    form_class, template_name = AnswerForm, "branches/request.html"

    def find(self, **address: Any) -> BranchRequest:
        wish = BranchRequest.objects.filter(**address).first()
        decides = wish is not None and requests.may_answer(wish, self.by)
        if wish is None or not (decides or wish.applicant == self.account):
            raise Http404("You have no part in a request for a branch with that number.")
        self.extra_context = {
            "wish": wish,
            "decides": decides,
            "branch": Branch(prefix=wish.prefix),
        }
        return wish

    def warnings(self) -> list[str]:
        try:
            return delegation.plan(
                self.subject.namespace.nid, [self.subject.spelling], self.by
            ).warnings
        except Refused as refusal:
            return [str(refusal)]

    def act(self, reason: str) -> HttpResponse:
        wish, action = self.subject, self.request.POST.get("action")
        if action not in ("approve", "decline"):
            raise Refused("Press one of the buttons.")
        branch = requests.answer_request(wish, self.by, approve=action == "approve", note=reason)
        return self.done(f"The request is {wish.outcome}, and {wish.applicant} is told.", branch)


class TakeBack(FormPage):
    form_class: Any = ReasonForm
    title, button = "Take the branch back?", "Take it back"
    introduction = "You will maintain it in place of its maintainers."

    def find(self, **address: Any) -> Branch:
        branch = get_object_or_404(Branch, **address)
        self.by.require_may_take_back(branch)
        self.introduction += " Its names and its history stay."
        if branch.resolver:
            self.introduction += (
                " It keeps its resolver, and takes no new names until its list is loaded."
            )
        return branch

    def act(self, reason: str, **fields: Any) -> HttpResponse:
        delegation.take_back(self.subject, self.by, reason)
        return self.done("The branch is taken back.")


class HandOver(TakeBack):
    form_class, title, button = HandOverForm, "Replace the maintainers?", "Replace the maintainers"
    introduction = "Its present maintainers lose the branch."

    def act(self, reason: str, **fields: Any) -> HttpResponse:
        people, strangers = _people(self.request, fields["maintainers"])
        with transaction.atomic():
            delegation.replace_maintainers(self.subject, self.by, people, reason)
            _invite(self.request, Branch.objects.filter(pk=self.subject.pk), strangers)
        return self.done("The maintainers are replaced.")


def _people(request: HttpRequest, addresses: list[str]) -> tuple[list[Account], list[str]]:
    """Return the accounts that have these addresses, and the addresses that have none."""
    throttle(request, "maintainers")  # The outcome tells whether an address has an account.
    found = {address: Account.objects.with_address(address) for address in addresses}
    return [each for each in found.values() if each], [
        key for key, each in found.items() if not each
    ]


def _invite(request: HttpRequest, branches: Iterable[Branch], addresses: list[str]) -> None:
    for branch in branches:
        for address in addresses:
            invite(OfferedPost.BRANCH_MAINTAINER, branch, signed_in(request), address)
    for address in addresses:
        messages.info(request, f"{address} has no account yet, and has been invited.")
