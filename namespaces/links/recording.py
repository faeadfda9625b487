"""Store what a check has found as a Link's health, and set the time of its next check.

One failure makes a link `failing`. After three failures over at least a week it becomes `broken`,
and the resolver skips it. It then stays broken until a check succeeds, or until a maintainer
"vouches" for it by saying that it works.
"""

import datetime
from collections import defaultdict

from django.db.models import Case, Count, F, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from namespaces.models import Health, Link, LinkWatch
from namespaces.models.link import NOT_VOUCHED, WORKING

from .findings import LinkFinding, ProbeResult

BROKEN_AFTER_FAILURES = 3
BROKEN_AFTER = datetime.timedelta(days=7)
DAYS_TO_NEXT_CHECK = {Health.OK: 30, Health.FAILING: 2, Health.UNKNOWN: 7}
VOUCH_LASTS = datetime.timedelta(days=365)
# If this many names of one branch, with as many different addresses, all end at the same page, that
# page is suspected of being an error page.
FEWEST_SHARING_A_PAGE = 5


def record_results(results: dict[int, ProbeResult]) -> None:
    """Store each result, by the primary key of its Link.

    Suppose that /a, /b and many more addresses all redirect to /gone. Each result may say that its
    address works, but /gone is "suspect", since it is probably an error page. So a result can have
    a `landing`, with two parts. `digest` identifies the page at which the address ended.
    `if_shared` is the finding to store instead of the result's own, if that page is suspect.
    """
    links = Link.objects.filter(pk__in=results)
    digests = {pk: result.landing.digest for pk, result in results.items() if result.landing}
    cases = [When(pk=pk, then=Value(digest)) for pk, digest in digests.items()]
    # The column `Link.landing` holds only the digest, or NULL. Store it first, so that
    # `_suspect_pages` counts these links too.
    links.update(landing=Case(*cases))
    suspect_pages = _suspect_pages(set(digests.values()))
    branch_ids = dict(links.values_list("pk", "branch"))

    links_by_finding = defaultdict[LinkFinding, list[int]](list)
    landings_to_recheck = set()
    for pk, result in results.items():
        finding = result.finding
        landing = result.landing
        if landing and (branch_ids.get(pk), landing.digest) in suspect_pages:
            finding = landing.if_shared
            landings_to_recheck.add((branch_ids[pk], landing))
        links_by_finding[finding].append(pk)
    for finding, link_ids in links_by_finding.items():
        store_finding(Link.objects.filter(pk__in=link_ids), finding)

    # The first links that ended at such a page were judged before it was suspect, so make them due
    # for another check.
    for branch_id, landing in landings_to_recheck:
        ending_there = Link.objects.current().filter(landing=landing.digest, branch=branch_id)
        ending_there.exclude(finding=landing.if_shared.text).update(due=timezone.now())


def _suspect_pages(digests: set[str]) -> set[tuple[int, str]]:
    """Return (branch id, digest) for each of these pages that is suspect in a branch."""
    groups = Link.objects.current().filter(landing__in=digests).values_list("branch", "landing")
    counted = groups.annotate(names=Count("name", distinct=True), urls=Count("url", distinct=True))
    return {
        (branch, digest)
        for branch, digest, names, urls in counted
        if min(names, urls) >= FEWEST_SHARING_A_PAGE
    }


def store_finding(links: QuerySet[Link], finding: LinkFinding) -> None:
    """Store that a check has just found this at each of the links."""
    now = timezone.now()
    links = links.filter(is_former=False)  # Skip addresses that their names no longer have.
    # NOT_VOUCHED and WORKING are dictionaries of field values. NOT_VOUCHED clears a maintainer's
    # vouching, and WORKING makes a link `ok` with no failures. First, end any expired vouching.
    links.filter(vouched__lte=now - VOUCH_LASTS).update(**NOT_VOUCHED)
    this_check = {"finding": finding.text, "checked": now}
    if finding.health == Health.OK:
        links.update(**this_check, **WORKING, **NOT_VOUCHED, due=next_check(Health.OK))
        return

    # If a maintainer has vouched for a link despite this very finding, count it as working.
    is_vouched = Q(vouched__isnull=False, vouched_despite=finding.text)
    links.filter(is_vouched).update(**this_check, **WORKING, due=next_check(Health.OK))

    others = links.exclude(is_vouched)
    due = next_check(finding.health)
    # An unknown result does not show that the link works, so its count of failures is kept.
    if finding.health == Health.UNKNOWN:
        others.update(**this_check, due=due, health=_broken_or(Health.UNKNOWN))
        return
    others.update(
        **this_check,
        due=due,
        health=_broken_or(Health.FAILING),
        failures=F("failures") + 1,
        failing_since=Coalesce("failing_since", Value(now)),
    )
    dead = others.filter(failures__gte=BROKEN_AFTER_FAILURES, failing_since__lte=now - BROKEN_AFTER)
    dead.update(health=Health.BROKEN, **NOT_VOUCHED)


def next_check(health: Health) -> Case:
    """Return the value for `due` after a check with this result."""
    return if_watched(timezone.now() + datetime.timedelta(days=DAYS_TO_NEXT_CHECK[health]))


def if_watched(moment: datetime.datetime) -> Case:
    """Return a value for `due`: this moment, or NULL where the branch's checks are off."""
    # A branch has a LinkWatch row while its checks are on.
    return Case(When(branch__in=LinkWatch.objects.values("branch"), then=Value(moment)))


def _broken_or(health: Health) -> Case:
    """Return a value for `health` that leaves a broken link broken."""
    return Case(When(health=Health.BROKEN, then=Value(Health.BROKEN)), default=Value(health))
