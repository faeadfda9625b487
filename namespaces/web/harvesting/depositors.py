"""List, add, change and stop a branch's depositors.

Either a depositor's manager is invited by e-mail and writes through the API, or this site harvests
the depositor's records. A preview is a harvest that writes nothing.
"""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from namespaces.harvesting import gone
from namespaces.harvesting.report import summary
from namespaces.harvesting.runs import ask_for_harvest, job_of
from namespaces.models import Depositor, OfferedPost
from namespaces.names.branches import depositors
from namespaces.names.writing.move_rules import BranchMoveRules
from namespaces.names.writing.steps import count_of_names
from namespaces.people.invitations import cancel_invitation, invite
from namespaces.presenting.view_shortcuts import page_of
from namespaces.refusals import Refused, Stale
from namespaces.web.form_page import BranchFormPage, FormPage
from registry.http.throttle import throttle
from registry.jobs import process

from .forms import DepositorForm, NewDepositorForm

REFRESH_SECONDS = 3
GONE_ON_A_PAGE = 50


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


class DepositorDetail(FormPage):
    """A depositor's page. The branch's maintainers can act on it. Its manager can only read it."""

    template_name = "harvesting/depositor.html"

    def find(self, **url_kwargs: Any) -> Depositor:
        depositor = get_object_or_404(Depositor, **url_kwargs)
        self.maintains = self.by.maintains(depositor.branch)
        if self.request.method == "POST" or depositor.account != self.account:
            self.by.require_maintains(depositor.branch)
        return depositor

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        runs = [(each, summary(each)) for each in self.subject.runs.reverse()]
        job = job_of(self.subject)
        has_runner = process.is_running()  # whether any process is there to run background jobs
        context = self.get_context_data(depositor=self.subject, runs=runs, job=job)
        # A depositor may give only URLs that begin with one of its `starts`. After a move of URLs,
        # it may use the new prefix too. `widened` appends such prefixes, and the slice takes them.
        moves = BranchMoveRules(self.subject.branch).at(key="", depositor=self.subject)
        context["moved_starts"] = moves.widened(self.subject).starts[len(self.subject.starts) :]
        context["has_moves"] = any(rule.is_in_force for rule in moves.rules)
        if self.maintains:
            # These names' records have vanished from the repository. The form sends `gone_seen`
            # back, so that "keep-all" is refused if the list has changed meanwhile.
            listed = gone.gone_from(self.subject)
            context["gone"] = page_of(request, listed.select_related("name"), GONE_ON_A_PAGE)
            context["gone_seen"] = gone.fingerprint(listed)
        headers = {"Refresh": REFRESH_SECONDS} if job and has_runner else {}
        return self.render_to_response(
            context | {"has_runner": has_runner, "may_fetch": settings.FETCH}, headers=headers
        )

    def post(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        try:
            return self.act(request.POST.get("action", ""))
        except Refused as refusal:
            messages.error(request, str(refusal))
            return redirect(self.subject)

    def act(self, action: str) -> HttpResponse:
        depositor = self.subject
        by = self.by
        match action:
            case "harvest" | "full" | "preview":  # Only "harvest" is limited to recent changes.
                throttle(self.request, "maintainers")
                options = {"full": action != "harvest", "preview": action == "preview"}
                return redirect(ask_for_harvest(depositor, by, **options))
            case "stop":
                depositors.set_active(depositor, by, False)
                return self.done(f"“{depositor}” is stopped. Its names and addresses stay.")
            case "resume" if not depositor.is_harvested:
                depositors.set_active(depositor, by, True)
                return self.done(f"“{depositor}” can write again.")
            case "keep":  # Keep the ticked names, although their records have vanished.
                return self._kept(gone.keep_names(depositor, by, self.request.POST.getlist("name")))
            case "keep-all":
                seen = self.request.POST.get("gone_seen", "")
                return self._kept(gone.keep_all_names(depositor, by, seen))
            case "cancel":
                for invitation in depositor.invitations.all():
                    cancel_invitation(invitation, self.account)
                return self.done("The invitation is cancelled.")
            case "remove":
                depositors.remove_depositor(depositor, by)
                return self.done(f"“{depositor}” is removed.", depositor.branch)
        raise Stale("This depositor has changed since you opened the page, so nothing was done.")

    def _kept(self, count: int) -> HttpResponse:
        return self.done(f"You have taken {count_of_names(count)} off the list. None is changed.")
