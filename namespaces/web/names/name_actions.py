"""Add, mint, edit, withdraw, reinstate and delete a name."""

import hashlib
from contextlib import AbstractContextManager
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from namespaces.locks import names_lock
from namespaces.models import Name, NameState
from namespaces.models.name import page_of_name
from namespaces.names.reading.lookup import branch_of, may_see
from namespaces.names.writing import single_names
from namespaces.names.writing.batches import UNCHANGED, write_names
from namespaces.names.writing.minting import mint_names
from namespaces.presenting.forms import ReasonForm
from namespaces.web.form_page import BranchFormPage, FormPage

from .forms import AddForm, RecordForm, WithdrawalForm, as_typed
from .name_page import UNKNOWN


class Add(BranchFormPage):
    form_class, title, button = AddForm, "Add a name", "Add the name"

    def get_initial(self) -> dict[str, Any]:
        return {"urn": self.subject.spelling}

    def act(self, **fields: Any) -> HttpResponse:
        (write,) = write_names([fields], self.by)
        if write.outcome != UNCHANGED:
            return self.done(f"The name is {write.values['state']}.", page_of_name(write.urn))
        messages.warning(self.request, "This name was already recorded, with the same details.")
        return redirect(page_of_name(write.urn))


class Mint(BranchFormPage):
    form_class, title, button = RecordForm, "Mint a name", "Mint a name"

    def act(self, **fields: Any) -> HttpResponse:
        # This receipt commits with the name, so it holds even if the worker dies before it replies.
        once = self.request.POST.get("once", "")
        key = once and hashlib.sha256(ascii((once, fields)).encode()).hexdigest()
        (urn,) = mint_names(self.subject, self.by, [fields], key)
        return self.done(f"{urn} is minted.", page_of_name(urn))


class NameFormPage(FormPage):
    """A form for the maintainers of a name's branch."""

    def find(self, **address: Any) -> Name:
        name = Name.objects.filter(**address).first()
        if name is None or not may_see(self.by, name):
            raise Http404(UNKNOWN)
        self.by.require_maintains(branch_of(name))
        return name

    def stored(self) -> dict[str, Any]:
        return as_typed(self.subject)

    def lock(self) -> AbstractContextManager[Any]:
        return names_lock(self.subject.namespace.nid)


class Edit(NameFormPage):
    form_class: Any = RecordForm
    title, button = "Edit the name", "Save"

    def get(self, request: HttpRequest, *args: Any, **address: Any) -> HttpResponse:
        if self.form_class is RecordForm and self.subject.state == NameState.WITHDRAWN:
            return redirect("withdraw-name", self.subject.pk)
        return super().get(request)

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        if self.subject.is_public and form.fields.pop("state", None):
            self.introduction = (
                "It must go on naming the same thing. The change shows in its history."
            )
        return form

    def act(self, **fields: Any) -> HttpResponse:
        write_names([{"urn": self.subject.urn, **fields}], self.by, update=True)
        return self.done("The change is saved.")


class Withdraw(Edit):
    form_class, title, button = WithdrawalForm, "Withdraw the name?", "Withdraw"
    introduction = (
        "A withdrawn name no longer resolves. Its page says why, and it is never given out again."
    )

    def find(self, **address: Any) -> Name:
        name = super().find(**address)
        if name.state == NameState.WITHDRAWN:
            self.title, self.button = "Edit the tombstone", "Save"
        return name

    def act(self, **fields: Any) -> HttpResponse:
        return super().act(**fields, state=NameState.WITHDRAWN.value)


class Reinstate(NameFormPage):
    form_class, title, button = ReasonForm, "Reinstate the name?", "Reinstate"
    initial = {"reason": ""}  # and not the tombstone's
    introduction = (
        "It will name the same thing as before, with the title and addresses that it had."
    )

    def act(self, reason: str) -> HttpResponse:
        single_names.reinstate(self.subject, self.by, reason)
        return self.done("The name is assigned again.")


class Delete(NameFormPage):
    title, button = "Delete the reservation?", "Delete"
    introduction = "Only a reserved name can be deleted, since it was never public."

    def act(self) -> HttpResponse:
        single_names.delete_reserved(self.subject, self.by)
        return self.done(f"{self.subject} is deleted, and is free again.", branch_of(self.subject))
