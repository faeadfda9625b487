"""List, add and change a branch's depositors.

Either a depositor's manager is invited by e-mail and writes through the API, or this site harvests
the depositor's records. A preview is a harvest that writes nothing.
"""

from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from namespaces.harvesting.queueing import ask_for_harvest
from namespaces.harvesting.runs import job_of
from namespaces.models import Depositor, OfferedPost
from namespaces.names.branches import depositors
from namespaces.people.invitations import invite
from namespaces.web.form_page import BranchFormPage, FormPage
from registry.http.throttle import throttle

from .forms import DepositorForm, NewDepositorForm


class SavingPage(FormPage):
    """The base of the two pages that save a depositor: adding one, and changing one."""

    def follow_up(self, depositor: Depositor, email: str, *, needs_preview: bool) -> HttpResponse:
        """After saving a depositor, invite its manager or start a preview, if either is needed.

        Call this in the transaction that saves, so that a refusal here undoes the save.
        """
        if email:
            invite(OfferedPost.DEPOSITOR, depositor, self.account, email)
            return self.done(
                f"{email} is invited. The repository can write once they accept.", depositor
            )
        if needs_preview:
            return redirect(ask_for_harvest(depositor, self.by, preview=True, full=True))
        return self.done("The change is saved.", depositor)


class Depositors(SavingPage, BranchFormPage):
    form_class = NewDepositorForm
    template_name = "harvesting/list.html"

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        listed = self.subject.depositors.select_related("account")
        return super().get_context_data(depositors=listed, **context)

    def act(self, email: str, **fields: Any) -> HttpResponse:
        # Limit the rate, because each new depositor makes the site send mail or fetch a URL.
        throttle(self.request, "maintainers")
        with transaction.atomic():
            # A harvested depositor stays inactive until a maintainer has seen its preview.
            new = depositors.add_depositor(self.subject, self.by, is_active=bool(email), **fields)
            return self.follow_up(new, email, needs_preview=True)


class EditDepositor(SavingPage):
    form_class = DepositorForm
    template_name = "harvesting/edit.html"
    title = "Change the repository"
    button = "Save"

    def find(self, **url_kwargs: Any) -> Depositor:
        depositor = get_object_or_404(Depositor, **url_kwargs)
        self.by.require_maintains(depositor.branch)
        return depositor

    def stored(self) -> dict[str, Any]:
        keys = "title", "takes_over", "source", "format", "set_spec", "is_recent_only"
        values = {key: getattr(self.subject, key) for key in keys}
        return values | {"starts": "\n".join(self.subject.starts)}

    def act(self, email: str, **fields: Any) -> HttpResponse:
        throttle(self.request, "maintainers")
        depositor = self.subject
        old_terms = depositor.terms  # the settings that decide what a harvest takes
        with transaction.atomic():
            depositors.change_depositor(depositor, self.by, **fields)
            changes_harvest = depositor.is_harvested and depositor.terms != old_terms
            # No preview is started while a harvest or another preview is under way.
            needs_preview = changes_harvest and not job_of(depositor)
            return self.follow_up(depositor, email, needs_preview=needs_preview)
