"""Add, mint, edit, withdraw, reinstate, delete and redact a name."""

import hashlib
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from namespaces.models import Name, NameState
from namespaces.models.name import page_of_name
from namespaces.names.reading.lookup import branch_of
from namespaces.names.writing import single_names
from namespaces.names.writing.batches import UNCHANGED, write_names
from namespaces.names.writing.minting import mint_names
from namespaces.presenting.forms import PassageForm, ReasonForm
from namespaces.rights import Actor
from namespaces.takedown.names import redact_name
from namespaces.web.form_page import actors_page, done, form_for, form_page, maintained_branch

from .forms import AddForm, RecordForm, WithdrawalForm, as_typed
from .name_page import UNKNOWN


@actors_page
def add(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = maintained_branch(by, pk)

    def act(**fields: Any) -> HttpResponse:
        (write,) = write_names([fields], by)
        if write.outcome != UNCHANGED:
            return done(request, f"The name is {write.values['state']}.", page_of_name(write.urn))
        messages.warning(request, "This name was already recorded, with the same details.")
        return redirect(page_of_name(write.urn))

    form = form_for(request, AddForm, urn=branch.spelling)
    return form_page(request, form, act, title="Add a name", button="Add the name", back=branch)


@actors_page
def mint(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    branch = maintained_branch(by, pk)

    def act(**fields: Any) -> HttpResponse:
        # A form that is sent twice mints one name. Going back and changing it mints another.
        once = request.POST.get("once", "")
        key = once and hashlib.sha256(ascii((once, fields)).encode()).hexdigest()
        (urn,) = mint_names(branch, by, [fields], key)
        return done(request, "The name is minted.", page_of_name(urn))

    form = form_for(request, RecordForm)
    return form_page(
        request, form, act, title="Mint a name", button="Mint a name", back=branch, once=True
    )


@actors_page
def edit(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    name = _maintained_name(by, pk)
    if name.state == NameState.WITHDRAWN:
        return redirect("withdraw-name", pk)
    form = form_for(request, RecordForm, **as_typed(name))
    if name.is_public:
        del form.fields["state"]
    introduction = (
        "It must go on naming the same thing. The change shows in its history."
        if name.is_public
        else ""
    )
    return form_page(
        request,
        form,
        _updater(request, by, name),
        title="Edit the name",
        introduction=introduction,
        button="Save",
        back=name,
    )


@actors_page
def withdraw(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    name = _maintained_name(by, pk)
    is_withdrawn = name.state == NameState.WITHDRAWN
    return form_page(
        request,
        form_for(request, WithdrawalForm, **as_typed(name)),
        _updater(request, by, name, state=NameState.WITHDRAWN.value),
        title="Edit the tombstone" if is_withdrawn else "Withdraw the name?",
        introduction=(
            "A withdrawn name no longer resolves. Its page says why, and it is never given out "
            "again."
        ),
        button="Save" if is_withdrawn else "Withdraw",
        back=name,
    )


@actors_page
def reinstate(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    name = _maintained_name(by, pk)

    def act(reason: str) -> HttpResponse:
        single_names.reinstate(name, by, reason)
        return done(request, "The name is assigned again.", name)

    introduction = (
        "It will name the same thing as before, with the title and addresses that it had."
    )
    return form_page(
        request,
        form_for(request, ReasonForm),
        act,
        title="Reinstate the name?",
        introduction=introduction,
        button="Reinstate",
        back=name,
    )


@actors_page
def delete(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    name = _maintained_name(by, pk)

    def act() -> HttpResponse:
        single_names.delete_reserved(name, by)
        return done(request, f"{name} is deleted, and is free again.", branch_of(name))

    introduction = "Only a reserved name can be deleted, since it was never public."
    return form_page(
        request,
        form_for(request, forms.Form),
        act,
        title="Delete the reservation?",
        introduction=introduction,
        button="Delete",
        back=name,
    )


@actors_page
def redact(request: HttpRequest, by: Actor, pk: int) -> HttpResponse:
    by.require_registrar()
    name = Name.objects.public().filter(pk=pk).first()
    if name is None:
        raise Http404(UNKNOWN)

    def act(passage: str, reason: str) -> HttpResponse:
        redact_name(name, by, passage, reason)
        return done(request, "The passage is redacted.", name)

    introduction = (
        "It becomes [redacted] in the title, the reason and the history, and an address that "
        "holds it is removed. This cannot be undone."
    )
    return form_page(
        request,
        form_for(request, PassageForm),
        act,
        title="Redact a passage",
        introduction=introduction,
        button="Withhold",
        back=name,
    )


def _maintained_name(by: Actor, pk: int) -> Name:
    name = Name.objects.filter(pk=pk).first()
    if name is None or not (name.is_public or by.maintains(branch_of(name))):
        raise Http404(UNKNOWN)
    by.require_maintains(branch_of(name))
    return name


def _updater(request: HttpRequest, by: Actor, name: Name, **fixed: str) -> Any:
    def act(**fields: Any) -> HttpResponse:
        write_names([{"urn": name.urn, **fields, **fixed}], by, update=True)
        return done(request, "The change is saved.", name)

    return act
