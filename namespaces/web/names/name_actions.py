"""The pages on which a maintainer adds, mints, edits, withdraws, reinstates or deletes a name.

Adding and editing first write as a dry run. If that gives warnings (`advice`), `asks_first` shows
them, and the person has to press the button again. Those warnings cover names that look like
mistakes, so these pages can pass `allow_doubtful=True`.
"""

import hashlib
from contextlib import AbstractContextManager
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from namespaces.locks import names_lock
from namespaces.models import Branch, Name, NameState
from namespaces.models.name import page_of_name
from namespaces.names.reading.addressbook import Addressbook
from namespaces.names.reading.branch_lookup import branch_of, may_see
from namespaces.names.reading.by_address import warnings_of_other_names
from namespaces.names.snapshot import NamespaceSnapshot
from namespaces.names.writing import single_names
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.outcomes import advice_on
from namespaces.names.writing.plans import UNCHANGED, PlannedWrite
from namespaces.names.writing.problems import RowWarning
from namespaces.presenting.forms import ReasonForm
from namespaces.web.form_page import BranchFormPage, FormPage

from .forms import AddForm, EditForm, WithdrawalForm, as_typed
from .name_page import UNKNOWN
from .record_page import RecordPage


class AddName(RecordPage, BranchFormPage):
    form_class = AddForm
    title = "Add a name"
    button = "Add the name"
    takes_names = True

    def get_initial(self) -> dict[str, Any]:
        return {"urn": self.subject.spelling}

    def act(self, **fields: Any) -> HttpResponse:
        (planned,) = write_names([self.form.row()], self.by, dry_run=True, allow_doubtful=True)
        if question := self.asks_first(planned.advice):
            return question
        (write,) = write_names([self.form.row()], self.by, allow_doubtful=True)
        if write.outcome != UNCHANGED:
            return self.done(f"The name is {write.values['state']}.", page_of_name(write.urn))
        messages.warning(self.request, "This name was already recorded, with the same details.")
        return redirect(page_of_name(write.urn))


class MintName(RecordPage, BranchFormPage):
    template_name = "branches/mint.html"
    title = "Mint a name"
    button = "Mint a name"
    takes_names = True

    def act(self, **fields: Any) -> HttpResponse:
        urls = self.form.row().get("urls", [])
        # Warn of URLs that another name already has. The function takes {name: URLs} and returns
        # {name: warnings}. The new name has no URN yet, so "" stands in for it.
        warnings = warnings_of_other_names(self.subject, {"": urls})[""]
        if question := self.asks_first([RowWarning("url-in-use", each) for each in warnings]):
            return question
        # The hidden field `once` identifies this copy of the form. So a form that is sent twice has
        # the same key, and mints only one name. The key is stored in the name's transaction, so
        # this holds even if the worker dies before it replies.
        once = self.request.POST.get("once", "")
        key = hashlib.sha256(ascii((once, fields)).encode()).hexdigest() if once else ""
        writes: list[PlannedWrite] = []  # `mint_names` fills this, unless the form is a repeat.
        (urn,) = mint_names(self.subject, self.by, [self.form.row()], key, writes)
        matcher = NamespaceSnapshot(self.subject.namespace).matcher
        advice = writes[0].advice if writes else advice_on(urn, matcher)
        for _, message in advice:
            messages.warning(self.request, message)
        return self.done(f"{urn} is minted.", page_of_name(urn))


class NameFormPage(FormPage):
    """A form for the maintainers of a name's branch."""

    def find(self, **url_kwargs: Any) -> Name:
        name = Name.objects.filter(**url_kwargs).first()
        if name is None or not may_see(self.by, name):
            raise Http404(UNKNOWN)
        self.by.require_maintains(branch_of(name))
        return name

    def stored(self) -> dict[str, Any]:
        # Only the subclasses that are also a RecordPage have `columns`.
        return as_typed(self.subject, getattr(self, "columns", ()))

    def lock(self) -> AbstractContextManager[Any]:
        return names_lock(self.subject.namespace.nid)


class UpdatingPage(RecordPage, NameFormPage):
    """The base of the two pages that write to a recorded name: editing, and withdrawing."""

    @property
    def branch(self) -> Branch:
        return branch_of(self.subject)

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        # A public name cannot go back to being reserved, so its form loses the choice of state.
        if self.subject.is_public and form.fields.pop("state", None):
            self.introduction = (
                "The name must go on standing for the same thing. Its public history will show "
                "this change."
            )
        return form

    def act(self, **fields: Any) -> HttpResponse:
        return self.save({"urn": self.subject.urn, **self.form.row()})

    def save(self, row: dict[str, Any]) -> HttpResponse:
        (planned,) = write_names([row], self.by, update=True, dry_run=True, allow_doubtful=True)
        if question := self.asks_first(planned.advice):
            return question
        write_names([row], self.by, update=True, allow_doubtful=True)
        return self.done("The change is saved.")


class EditName(UpdatingPage):
    form_class = EditForm
    title = "Edit the name"
    button = "Save"

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        # A withdrawn name is edited on the page of `Withdraw`.
        if self.subject.state == NameState.WITHDRAWN:
            return redirect("withdraw-name", self.subject.pk)
        return super().get(request)

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        form.offer_to_remove(Addressbook([self.subject]).addresses_of(self.subject))
        return form


class Withdraw(UpdatingPage):
    form_class = WithdrawalForm
    title = "Withdraw the name?"
    button = "Withdraw"
    columns = []  # This form leaves out the branch's own columns.
    introduction = (
        "The name will no longer lead to its address. Its page will show your reason instead. "
        "The name is never given to anything else, but you can reinstate it."
    )

    def find(self, **url_kwargs: Any) -> Name:
        name = super().find(**url_kwargs)
        if name.state == NameState.WITHDRAWN:
            self.title = "Edit the tombstone"
            self.button = "Save"
            self.introduction = "The tombstone is the page that readers see for a withdrawn name."
        return name

    def save(self, row: dict[str, Any]) -> HttpResponse:
        return super().save(row | {"state": NameState.WITHDRAWN.value})


class Reinstate(NameFormPage):
    form_class = ReasonForm
    title = "Reinstate the name?"
    button = "Reinstate"
    initial = {"reason": ""}  # Otherwise the field would start with the reason for the withdrawal.
    introduction = (
        "The name will resolve again, and stand for the same thing as before. It keeps its title "
        "and its addresses, and gets back its earlier standing and successor."
    )

    def act(self, reason: str) -> HttpResponse:
        if warning := single_names.reinstate(self.subject, self.by, reason):
            messages.warning(self.request, warning)
        return self.done("The name is assigned again.")


class Delete(NameFormPage):
    title = "Delete the reservation?"
    button = "Delete"
    introduction = "This name was never public. Once it is deleted, it is free to be used again."

    def act(self) -> HttpResponse:
        single_names.delete_reserved(self.subject, self.by)
        return self.done(f"{self.subject} is deleted, and is free again.", branch_of(self.subject))
