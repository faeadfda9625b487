"""What link checks have found in a branch, for its maintainers and depositors."""

import re
from collections import Counter
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from namespaces.links import checking, results, watching
from namespaces.models import Branch, Health, LinkWatch
from namespaces.names.addresses import site_of
from namespaces.presenting.view_shortcuts import branch_file, page_of
from namespaces.refusals import Stale
from namespaces.web.form_page import FormPage
from registry.http.throttle import throttle
from registry.jobs import process

DEAD_ON_A_PAGE = 100


class Checks(FormPage):
    """The counts for each host or, with `?host=`, that host's doubtful addresses."""

    template_name = "links/checks.html"

    def find(self, **address: Any) -> Branch:
        branch = get_object_or_404(Branch, **address)
        self.links = results.links_for(branch, self.by)
        return branch

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        branch = self.subject
        host = self.request.GET.get("host")
        if host is None:
            hosts = results.by_host(self.links)
            totals = sum((counts for _, counts in hosts), Counter[str]())
            rows = [(each, _labelled(counts)) for each, counts in hosts]
            context["totals"] = _labelled(totals)
            context["dead"] = sum(totals[each] for each in results.DEAD)
            context["page"] = page_of(self.request, rows, 100)
        else:
            doubtful = self.links.filter(host=host).exclude(
                health__in=[Health.OK, Health.UNCHECKED], vouched=None
            )
            shown = doubtful.order_by("health", "pk").prefetch_related("name", "depositor")
            page = context["page"] = page_of(self.request, shown, 100)
            context["site"] = site_of(page[0].url) if page else ""
        return super().get_context_data(
            host=host,
            healths=results.WORST_FIRST,
            maintains=self.by.maintains(branch),
            is_on=LinkWatch.objects.filter(branch=branch).exists(),
            is_sweeping=watching.is_sweeping(branch),
            due=checking.due(self.links).count(),
            outage=cache.get(checking.OUTAGE_CACHE_KEY),
            may_fetch=settings.FETCH,
            has_runner=process.is_running(),
            **context,
        )

    def act(self) -> HttpResponse:
        action = self.request.POST.get("action")
        page = self.request.path
        if action == "check":
            throttle(self.request, "maintainers")
            watching.check_now(self.subject, self.by)
            return self.done("Every address is being checked.", page)
        if action not in ("on", "off"):
            raise Stale("Press one of the buttons.")
        watching.set_checks(self.subject, self.by, action == "on")
        return self.done(f"Link checks are {action}.", page)


class DeadAddresses(Checks):
    """The broken and the failing addresses of all hosts, in one list."""

    http_method_names = ["get", "head"]

    def get(self, request: HttpRequest, *args: Any, **address: Any) -> HttpResponse:
        # A page starts after the health and key of the last link shown, as in ?after=broken-42.
        after = re.fullmatch(r"(\w+)-([0-9]{1,18})", request.GET.get("after", "broken-0"))
        if after is None or after[1] not in results.DEAD:
            raise Http404("The list has no such page.")
        links = results.dead_links(self.links, (after[1], int(after[2])), DEAD_ON_A_PAGE + 1)
        context = {
            "branch": self.subject,
            "links": links[:DEAD_ON_A_PAGE],
            "maintains": self.by.maintains(self.subject),
            "is_on": LinkWatch.objects.filter(branch=self.subject).exists(),
        }
        if len(links) > DEAD_ON_A_PAGE:
            last = links[DEAD_ON_A_PAGE - 1]
            context["next_after"] = f"{last.health}-{last.pk}"
        return render(request, "links/dead.html", context)


class DownloadLinks(Checks):
    http_method_names = ["get", "head"]

    def get(self, request: HttpRequest, *args: Any, **address: Any) -> Any:
        return branch_file(results.csv_chunks(self.links), self.subject, "-links.csv")


def _labelled(counts: Counter[str]) -> list[tuple[str, int]]:
    return [(each.label, counts[each]) for each in results.WORST_FIRST]
