"""A branch's settings, its maintainers, and the things that they confirm."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from namespaces.models import Branch, OfferedPost
from namespaces.names.branches import delegation, upkeep
from namespaces.names.branches.confirmations import confirm_still_maintained
from namespaces.presenting.forms import PassageForm
from namespaces.presenting.people import change_invitations
from namespaces.refusals import Refused
from namespaces.rights import Actor
from namespaces.takedown.names import redact_branch
from namespaces.web.form_page import actors_page, done, form_for, form_page, maintained_branch

from .forms import NextNumberForm, SettingsForm


@actors_page
def settings(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = maintained_branch(by, pk)
    # The next number is left empty, as names may be minted while the page is open.
    initial = {
        key: getattr(branch, key, None) for key in SettingsForm.base_fields if key != "next_number"
    }
    form = form_for(
        request, SettingsForm, **initial | {"children_confirm": bool(branch.confirmations_since)}
    )
    form.fields[
        "next_number"
    ].help_text = f"For {{sequence}}. It is now {branch.next_number}, and can only go up."

    def act(next_number: int | None, **fields: Any) -> HttpResponse:
        fields |= {} if next_number is None else {"next_number": next_number}
        upkeep.change_settings(branch, by, **fields)
        if (
            fields["resolver_kind"] == "url"
            and fields["resolver"]
            and "{" not in fields["resolver"]
        ):
            messages.warning(
                request,
                "The resolver has no placeholder, such as {NSS}, so it sends every name that is "
                "not recorded to the same page.",
            )
        return done(request, "The settings are saved.", branch)

    return form_page(request, form, act, title="Settings of the branch", button="Save", back=branch)


@actors_page
def maintainers(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = maintained_branch(by, pk)
    if branch.is_root:
        return redirect("maintainers", branch.namespace.nid)
    if branch.taken_back:
        return redirect("hand-over-branch", pk)
    people = {str(each.pk): each for each in branch.maintainers.all()}
    if account := people.get(request.POST.get("remove", "")):
        try:
            delegation.remove_maintainer(branch, by, account)
            return done(request, f"{account} is no longer a maintainer.", branch)
        except Refused as refusal:
            messages.error(request, str(refusal))
    form = change_invitations(request, OfferedPost.BRANCH_MAINTAINER, branch)
    if form is None:
        return redirect(request.path)
    return render(request, "branches/maintainers.html", {"branch": branch, "form": form})


@actors_page
def confirm_maintained(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = maintained_branch(by, pk)

    def act() -> HttpResponse:
        confirm_still_maintained(branch, by)
        return done(request, "Thank you. It is confirmed for another year.", branch)

    return form_page(
        request,
        form_for(request, forms.Form),
        act,
        title="Do you still maintain this branch?",
        button="Confirm",
        back=branch,
    )


@actors_page
def confirm_list(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = maintained_branch(by, pk)

    def act() -> HttpResponse:
        upkeep.confirm_list_loaded(branch, by)
        return done(request, "The branch takes new names again.", branch)

    introduction = (
        "Confirm only once every name that its former maintainers gave out is recorded here. A "
        "name that is missing could be given out a second time."
    )
    return form_page(
        request,
        form_for(request, forms.Form),
        act,
        title="Is its whole list loaded?",
        introduction=introduction,
        button="Confirm",
        back=branch,
    )


@actors_page
def confirm_sequence(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = maintained_branch(by, pk)

    def act(next_number: int) -> HttpResponse:
        upkeep.change_settings(branch, by, next_number=next_number)
        return done(request, f"Minting goes on from {next_number}.", branch)

    introduction = (
        f"The backup’s next number is {branch.next_number}. If names were minted after the backup "
        "was taken, give a number above them all."
    )
    form = form_for(request, NextNumberForm, next_number=branch.next_number)
    return form_page(
        request,
        form,
        act,
        title="Confirm the next number",
        introduction=introduction,
        button="Confirm",
        back=branch,
    )


@actors_page
def redact(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    by.require_registrar()
    branch = get_object_or_404(Branch, pk=pk)

    def act(passage: str, reason: str) -> HttpResponse:
        redact_branch(branch, by, passage, reason)
        return done(request, "The passage is redacted.", branch)

    introduction = (
        "It becomes [redacted] in the branch’s details and its history, and a resolver that holds "
        "it is cleared. This cannot be undone."
    )
    return form_page(
        request,
        form_for(request, PassageForm),
        act,
        title="Redact a passage",
        introduction=introduction,
        button="Withhold",
        back=branch,
    )
