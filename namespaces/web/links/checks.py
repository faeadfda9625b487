"""The pages that show what link checks have found in a branch.

A `Link` is one address (URL) of one name, and its `health` is the result of its checks. It is
"dead" if it is failing or broken. A maintainer can "vouch" for an address, to say that it works
although its checks fail.

The branch's maintainers can open these pages, and so can the repositories that supply its URLs.
"""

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
    """Show the counts for each host. With `?host=`, list that host's doubtful addresses instead."""

    template_name = "links/checks.html"

    def find(self, **url_kwargs: Any) -> Branch:
        branch = get_object_or_404(Branch, **url_kwargs)
        self.links = results.links_for(branch, self.by)
        return branch

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        branch = self.subject
        host = self.request.GET.get("host")
        context |= self._all_hosts() if host is None else self._one_host(host)
        return super().get_context_data(
            host=host,
            healths=results.WORST_FIRST,
            maintains=self.by.maintains(branch),
            is_on=LinkWatch.objects.filter(branch=branch).exists(),  # whether checks are turned on
            is_sweeping=watching.is_sweeping(branch),  # A job is collecting the addresses to check.
            due=checking.due(self.links).count(),
            outage=cache.get(checking.OUTAGE_CACHE_KEY),  # when our own network last seemed down
            may_fetch=settings.FETCH,
            has_runner=process.is_running(),  # whether any process is there to run background jobs
            **context,
        )

    def _all_hosts(self) -> dict[str, Any]:
        """Return the context that says how many links have each health, by host and in all."""
        hosts = results.by_host(self.links)
        totals = sum((counts for _, counts in hosts), Counter[str]())
        rows = [(host, _labelled(counts)) for host, counts in hosts]
        return {
            "totals": _labelled(totals),
            "dead": sum(totals[health] for health in results.DEAD),
            "page": page_of(self.request, rows, 100),
        }

    def _one_host(self, host: str) -> dict[str, Any]:
        """Return the context that lists a host's doubtful addresses.

        An address is doubtful if its check did not succeed, or if someone vouches for it.
        """
        doubtful = self.links.filter(host=host).exclude(
            health__in=[Health.OK, Health.UNCHECKED], vouched=None
        )
        shown = doubtful.order_by("health", "pk").prefetch_related("name", "depositor")
        page = page_of(self.request, shown, 100)
        return {"page": page, "site": site_of(page[0].url) if page else ""}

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

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> HttpResponse:
        # `?after=broken-42` gives the health and the primary key of the previous page's last link.
        # The broken links come first, so the first page starts after "broken-0".
        after = re.fullmatch(r"(\w+)-([0-9]{1,18})", request.GET.get("after", "broken-0"))
        if after is None or after[1] not in results.DEAD:
            raise Http404("The list has no such page.")
        health, pk = after.groups()
        # Fetch one link more than is shown, to learn whether there is a next page.
        links = results.dead_links(self.links, (health, int(pk)), DEAD_ON_A_PAGE + 1)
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

    def get(self, request: HttpRequest, *args: Any, **url_kwargs: Any) -> Any:
        return branch_file(results.csv_chunks(self.links), self.subject, "-links.csv")


def _labelled(counts: Counter[str]) -> list[tuple[str, int]]:
    """Return the label and the count of each health, with the worst first."""
    return [(each.label, counts[each]) for each in results.WORST_FIRST]
