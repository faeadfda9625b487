"""A depositor's own page, with its harvests and the buttons that start, stop or remove it.

Either a depositor's manager writes through the API, or this site harvests the depositor's records.
A preview is a harvest that writes nothing. A name is "gone" if its record has vanished from the
repository. The page lists such names, and a maintainer can choose to keep them as they are.
"""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from namespaces.harvesting import gone
from namespaces.harvesting.queueing import ask_for_harvest
from namespaces.harvesting.report import summary
from namespaces.harvesting.runs import job_of
from namespaces.models import Depositor
from namespaces.names.branches import depositors
from namespaces.names.writing.move_rules import BranchMoveRules
from namespaces.names.writing.steps import count_of_names
from namespaces.people.invitations import cancel_invitation
from namespaces.presenting.view_shortcuts import page_of
from namespaces.refusals import Refused, Stale
from namespaces.web.form_page import FormPage
from registry.http.throttle import throttle
from registry.jobs import process

REFRESH_SECONDS = 3
GONE_ON_A_PAGE = 50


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
        context |= self._about_moves()
        if self.maintains:
            # The form sends `gone_seen` back, so that "keep-all" is refused if the list of gone
            # names has changed meanwhile.
            listed = gone.gone_from(self.subject)
            context["gone"] = page_of(request, listed.select_related("name"), GONE_ON_A_PAGE)
            context["gone_seen"] = gone.fingerprint(listed)
        headers = {"Refresh": REFRESH_SECONDS} if job and has_runner else {}
        return self.render_to_response(
            context | {"has_runner": has_runner, "may_fetch": settings.FETCH}, headers=headers
        )

    def _about_moves(self) -> dict[str, Any]:
        """Return the prefixes that moves of URLs have added, and whether any move is in force.

        A depositor may give only URLs that begin with one of its `starts`. Once its URLs have been
        moved to another prefix, it may use that prefix too.
        """
        depositor = self.subject
        moves = BranchMoveRules(depositor.branch).at(key="", depositor=depositor)
        all_starts = moves.widened(depositor).starts  # its own, and then the new prefixes
        return {
            "moved_starts": all_starts[len(depositor.starts) :],
            "has_moves": any(rule.is_in_force for rule in moves.rules),
        }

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
                return self._report_kept(
                    gone.keep_names(depositor, by, self.request.POST.getlist("name"))
                )
            case "keep-all":
                seen = self.request.POST.get("gone_seen", "")
                return self._report_kept(gone.keep_all_names(depositor, by, seen))
            case "cancel":
                for invitation in depositor.invitations.all():
                    cancel_invitation(invitation, self.account)
                return self.done("The invitation is cancelled.")
            case "remove":
                depositors.remove_depositor(depositor, by)
                return self.done(f"“{depositor}” is removed.", depositor.branch)
        raise Stale("This depositor has changed since you opened the page, so nothing was done.")

    def _report_kept(self, count: int) -> HttpResponse:
        return self.done(f"You have taken {count_of_names(count)} off the list. None is changed.")
