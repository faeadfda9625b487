"""The pages that take a delegated branch back, or replace its maintainers.

Both are for the maintainers of the branch's parent. Each page is a `FormPage`: `find` looks up the
branch, which becomes `self.subject`, and checks the person's rights. `act` makes the change.
"""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from namespaces.models import Branch
from namespaces.names.branches.maintainers import nested_branches, take_back
from namespaces.people.branches import hand_over
from namespaces.presenting.forms import ReasonForm
from namespaces.web.form_page import FormPage
from registry.http.throttle import throttle

from .delegation import tell_who_is_invited
from .forms import ReplaceMaintainersForm

MOST_BRANCHES_NAMED = 10
# A key of `TakeBack.stored`. The keys there are phrases, since an error message quotes them.
THEIR_BRANCHES = "the list of their branches within it"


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
        nested = form.stored[THEIR_BRANCHES]  # The form keeps what `stored` returned.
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
        tell_who_is_invited(self.request, invited)
        return self.done("The maintainers are replaced.")
