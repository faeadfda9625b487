"""Delegate a branch, ask for one, answer such a request, and change who maintains a child."""

from collections.abc import Iterable
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.models import Branch, BranchRequest, OfferedPost
from namespaces.names.branches import delegation, requests
from namespaces.names.branches.delegation import Proposal
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.people.invitations import invite
from namespaces.presenting.forms import ReasonForm
from namespaces.presenting.view_shortcuts import namespace_or_404
from namespaces.refusals import Refused
from namespaces.rights import Actor
from namespaces.web.form_page import actors_page, done, form_for, form_page
from registry.accounts.current_user import signed_in
from registry.accounts.models import Account
from registry.http.throttle import throttle

from .forms import AnswerForm, BranchRequestForm, DelegationForm, HandOverForm


@actors_page
def delegate(request: HttpRequest, by: Actor, nid: str) -> HttpResponse:
    namespace = namespace_or_404(nid)
    snapshot = NamespaceSnapshot(namespace)
    if not (
        by.is_registrar
        or Branch.objects.maintained_by(signed_in(request)).filter(namespace=namespace)
    ):
        raise PermissionDenied(f"You maintain no branch of “{namespace}”. You can ask for one.")
    start = request.GET.get("prefix") or f"urn:{namespace}:"
    form, doubts = form_for(request, DelegationForm, prefix=start), list[Any]()

    def act(prefix: list[str], maintainers: list[str], **fields: Any) -> HttpResponse | None:
        proposals = [
            delegation.propose(snapshot, text) for text in prefix[: delegation.MOST_PREFIXES]
        ]
        for proposal in proposals:
            delegation.require_may_open(proposal, by)
        if request.POST.get("confirm") != "safer":
            doubts.extend(_doubts(request, proposals, with_counts=True))
        elif len(prefix) == len(proposals):
            prefix = [each.safer or each.prefix.spelling for each in proposals]
        if doubts:
            return None
        people, strangers = _people(request, maintainers)
        with transaction.atomic():
            opened = [
                branch for branch, _ in delegation.open_branches(prefix, by, people, **fields)
            ]
            _invite(request, opened, strangers)
        return done(request, f"Opened: {', '.join(map(str, opened))}", opened[0])

    return form_page(
        request,
        form,
        act,
        doubts=doubts,
        back=snapshot.branches.longest(start) or namespace,
        title="Delegate a branch" if snapshot.branches.longest(start) else "Open a branch",
        button="Open the branch",
        introduction=(
            "Its maintainers alone will assign the names that begin with its prefix, and can "
            "delegate further. It can be taken back, but not deleted."
        ),
    )


@actors_page
def ask(request: HttpRequest, by: Actor, nid: str) -> HttpResponse:
    namespace = namespace_or_404(nid)
    snapshot, start = NamespaceSnapshot(namespace), request.GET.get("prefix") or f"urn:{namespace}:"
    doubts: list[Any] = []

    def act(prefix: str, **fields: str) -> HttpResponse | None:
        proposal = delegation.propose(snapshot, prefix)
        if request.POST.get("confirm") == "safer":
            prefix = proposal.safer or prefix
        elif found := _doubts(request, [proposal], with_counts=False):
            doubts.extend(found)
            return None
        throttle(request, "maintainers")
        wish = requests.ask_for_branch(namespace.nid, prefix, signed_in(request), **fields)
        return done(request, "Your request is sent. You will get mail when it is answered.", wish)

    return form_page(
        request,
        form_for(request, BranchRequestForm, prefix=start),
        act,
        doubts=doubts,
        back=snapshot.branches.longest(start) or namespace,
        title="Ask for a branch",
        button="Ask for the branch",
        introduction=(
            "With a branch, you alone assign the names that begin with its prefix. Whoever "
            "maintains the part of the namespace around it decides."
        ),
    )


@actors_page
def answer(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    wish = BranchRequest.objects.filter(pk=pk).first()
    decides = wish is not None and requests.may_answer(wish, by)
    if wish is None or not (decides or wish.applicant == by.account):
        raise Http404("You have no part in a request for a branch with that number.")

    def act(reason: str) -> HttpResponse:
        if (action := request.POST.get("action")) not in ("approve", "decline"):
            raise Refused("Press one of the buttons.")
        branch = requests.answer_request(wish, by, approve=action == "approve", note=reason)
        return done(
            request, f"The request is {wish.outcome}, and {wish.applicant} is told.", branch or wish
        )

    warnings = []
    if decides and wish.outcome == BranchRequest.Outcome.WAITING:
        try:
            warnings = _warnings(
                delegation.propose(NamespaceSnapshot(wish.namespace), wish.spelling),
                with_counts=True,
            )
        except Refused as refusal:
            warnings = [str(refusal)]
    context = {
        "wish": wish,
        "decides": decides,
        "warnings": warnings,
        "branch": Branch(prefix=wish.prefix),
    }
    return form_page(
        request, form_for(request, AnswerForm), act, "branches/request.html", **context
    )


@actors_page
def hand_over(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = _branch_below(by, pk)

    def act(maintainers: list[str], reason: str) -> HttpResponse:
        people, strangers = _people(request, maintainers)
        with transaction.atomic():
            delegation.replace_maintainers(branch, by, people, reason)
            _invite(request, Branch.objects.filter(pk=pk), strangers)
        return done(request, "The maintainers are replaced.", branch)

    introduction = f"Its present maintainers lose the branch. {_what_stays(branch)}"
    return form_page(
        request,
        form_for(request, HandOverForm),
        act,
        title="Replace the maintainers?",
        introduction=introduction,
        button="Replace the maintainers",
        back=branch,
    )


@actors_page
def take_back(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = _branch_below(by, pk)

    def act(reason: str) -> HttpResponse:
        delegation.take_back(branch, by, reason)
        return done(request, "The branch is taken back.", branch)

    introduction = f"You will maintain it in place of its maintainers. {_what_stays(branch)}"
    return form_page(
        request,
        form_for(request, ReasonForm),
        act,
        title="Take the branch back?",
        introduction=introduction,
        button="Take it back",
        back=branch,
    )


def _branch_below(by: Actor, pk: int) -> Branch:
    branch = get_object_or_404(Branch, pk=pk)
    by.require_may_take_back(branch)
    return branch


def _what_stays(branch: Branch) -> str:
    unrecorded = " It keeps its resolver, and takes no new names until its list is loaded."
    return f"Its names and its history stay.{unrecorded * bool(branch.resolver)}"


def _doubts(request: HttpRequest, proposals: list[Proposal], with_counts: bool) -> list[Any]:
    """Return each proposal that needs a second look, with why, unless that has been confirmed."""
    if request.POST.get("confirm") == " ".join(each.prefix.spelling for each in proposals):
        return []
    found = [(each, _warnings(each, with_counts)) for each in proposals]
    return found if any(warnings for _, warnings in found) else []


def _warnings(proposal: Proposal, with_counts: bool) -> list[str]:
    warnings = list(proposal.warnings)
    if with_counts and (count := proposal.names_handed_over()):
        noun = "name" if count == 1 else "names"
        warnings.append(f"This hands over {count:,} recorded {noun} under {proposal.prefix.key}")
    return warnings + [f"The branch {each} comes to lie within it." for each in proposal.enclosed]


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
