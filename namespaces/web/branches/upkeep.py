"""The pages for a branch's settings and maintainers, and for what its maintainers must confirm.

Each page is a `FormPage`: `find` looks up the branch and checks the person's rights, and `act`
makes the change.
"""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from namespaces.models import Branch, OfferedPost
from namespaces.names.branches import maintainers, upkeep
from namespaces.names.branches.confirmations import confirm_still_maintained
from namespaces.presenting.people import change_invitations, change_maintainers
from namespaces.presenting.view_shortcuts import page_of
from namespaces.refusals import Refused
from namespaces.web.form_page import BranchFormPage, FormPage

from .forms import NextNumberForm, SettingsForm


class BranchSettings(BranchFormPage):
    form_class = SettingsForm
    title = "Settings of the branch"
    button = "Save"

    def stored(self) -> dict[str, Any]:
        """Return the present settings, which fill the form and reveal a stale page."""
        # `next_number` is left out, because it goes up whenever a name is minted (generated), and
        # that must not make the page stale. `children_confirm` is a checkbox, but the branch stores
        # the date on which it was ticked, as `confirmations_since`.
        keys = (
            key
            for key in SettingsForm.base_fields
            if key not in ("next_number", "children_confirm")
        )
        initial = {key: getattr(self.subject, key) for key in keys}
        return initial | {"children_confirm": bool(self.subject.confirmations_since)}

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form()
        help_text = f"For {{sequence}}. It is now {self.subject.next_number}, and can only go up."
        form.fields["next_number"].help_text = help_text
        return form

    def act(self, next_number: int | None, **fields: Any) -> HttpResponse:
        if next_number is not None:
            fields["next_number"] = next_number
        upkeep.change_settings(self.subject, self.by, **fields)
        address = fields["resolver"]
        lacks_placeholder = address and "{" not in address
        if fields["resolver_kind"] == "url" and lacks_placeholder:
            messages.warning(
                self.request,
                "The resolver has no placeholder, such as {NSS}, so it sends every name that is "
                "not recorded to the same page.",
            )
        return self.done("The settings are saved.")


class Maintainers(FormPage):
    def find(self, **url_kwargs: Any) -> Branch:
        branch = get_object_or_404(Branch, **url_kwargs)
        # This page is for the branch's maintainers, and also for those of its parent.
        if not self.by.may_take_back(branch):
            self.by.require_maintains(branch)
        return branch

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        """Show the page, or act on one of its forms. This method handles POST too."""
        branch = self.subject
        people = {str(each.pk): each for each in branch.maintainers.all()}
        # A "Remove" button sends the primary key of a maintainer.
        if account := people.get(request.POST.get("remove", "")):
            try:
                maintainers.remove_maintainer(branch, self.by, account)
                return self.done(f"{account} is no longer a maintainer.")
            except Refused as refusal:
                messages.error(request, str(refusal))
        # Each of these two functions carries out a posted change and returns None, or else returns
        # the form to show.
        if branch.is_root:  # A root branch has the same maintainers as its namespace.
            form = change_maintainers(request, branch.namespace)
        else:
            form = change_invitations(request, OfferedPost.BRANCH_MAINTAINER, branch)
        maintains = self.by.maintains(branch)
        may_take_back = self.by.may_take_back(branch)
        if form is None:  # A change was made. This person may no longer have access to the page.
            return redirect(request.path if maintains or may_take_back else branch)
        context = {
            "branch": branch,
            "form": form,
            "maintained": branch.namespace if branch.is_root else branch,
            "maintains": maintains,
            "may_take_back": may_take_back,
            "page": page_of(request, branch.children.all(), 100),
        }
        return render(request, "branches/maintainers.html", context)

    post = get


class ConfirmMaintained(BranchFormPage):
    """The yearly confirmation that a parent branch can require of the branches within it."""

    title = "Do you still maintain this branch?"

    def act(self) -> HttpResponse:
        confirm_still_maintained(self.subject, self.by)
        return self.done("Thank you. It is confirmed for another year.")


class ConfirmList(BranchFormPage):
    """Lets a branch take new names again, once those of its former maintainers are recorded."""

    title = "Is the branch’s whole list of names loaded?"
    introduction = (
        "Confirm only once every name that its former maintainers gave out is recorded here. A "
        "name that is missing could be given out a second time."
    )

    def act(self) -> HttpResponse:
        upkeep.confirm_list_loaded(self.subject, self.by)
        return self.done("The branch takes new names again.")


class ConfirmSequence(BranchFormPage):
    """After a restore from a backup, asks from which number new names are to be minted."""

    form_class = NextNumberForm
    title = "Confirm the next number"

    def get_initial(self) -> dict[str, Any]:
        self.introduction = (
            f"The backup’s next number is {self.subject.next_number}. If names were minted after "
            "the backup was taken, give a number above them all."
        )
        return {"next_number": self.subject.next_number}

    def act(self, next_number: int) -> HttpResponse:
        upkeep.change_settings(self.subject, self.by, next_number=next_number)
        return self.done(f"Minting goes on from {next_number}.")
