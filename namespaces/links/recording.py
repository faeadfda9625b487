"""Turn what a check has found into a link's health, and say when the next check is due."""

import datetime
from collections import defaultdict

from django.db.models import Case, Count, F, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone

from namespaces.models import Health, Link, LinkWatch
from namespaces.models.link import NOT_VOUCHED, WORKING

from .findings import Finding, Result

BROKEN_AFTER_FAILURES, BROKEN_AFTER = 3, datetime.timedelta(days=7)
AGAIN_IN_DAYS = {Health.OK: 30, Health.FAILING: 2, Health.UNKNOWN: 7}
VOUCH_LASTS = datetime.timedelta(days=365)
MANY = 5  # names of one branch, whose different addresses end on one page


def record_results(results: dict[int, Result]) -> None:
    """Store each result, by the primary key of its Link."""
    links = Link.objects.filter(pk__in=results)
    digests = {pk: each.landing.digest for pk, each in results.items() if each.landing}
    links.update(landing=Case(*(When(pk=pk, then=Value(each)) for pk, each in digests.items())))
    crowds, branches = _crowds(set(digests.values())), dict(links.values_list("pk", "branch"))
    alike, shared = defaultdict[Finding, list[int]](list), set()
    for pk, result in results.items():
        finding, landing = result.finding, result.landing
        if landing and (branches.get(pk), landing.digest) in crowds:
            finding = landing.if_shared
            shared.add((branches[pk], landing))
        alike[finding].append(pk)
    for finding, keys in alike.items():
        record(Link.objects.filter(pk__in=keys), finding)
    for branch, landing in shared:
        # The first few that ended there were judged before the others were known.
        crowd = Link.objects.current().filter(landing=landing.digest, branch=branch)
        crowd.exclude(finding=landing.if_shared.text).update(due=timezone.now())


def _crowds(digests: set[str]) -> set[tuple[int, str]]:
    """Return each branch and landing at which many names end, by as many addresses."""
    groups = Link.objects.current().filter(landing__in=digests).values_list("branch", "landing")
    counted = groups.annotate(names=Count("name", distinct=True), urls=Count("url", distinct=True))
    return {(branch, digest) for branch, digest, *counts in counted if min(counts) >= MANY}


def record(links: QuerySet[Link], finding: Finding) -> None:
    """Store that this has just been found at each of the links."""
    now, links = timezone.now(), links.filter(is_former=False)
    links.filter(vouched__lte=now - VOUCH_LASTS).update(**NOT_VOUCHED)
    found = {"finding": finding.text, "checked": now}
    if finding.health == Health.OK:
        links.update(**found, **WORKING, **NOT_VOUCHED, due=next_check(Health.OK))
        return

    # A maintainer has seen that the page works although checks find this.
    is_vouched = Q(vouched__isnull=False, vouched_despite=finding.text)
    links.filter(is_vouched).update(**found, **WORKING, due=next_check(Health.OK))

    others, due = links.exclude(is_vouched), next_check(finding.health)
    if finding.health == Health.UNKNOWN:  # It is no sign of life, so earlier failures still count.
        others.update(**found, due=due, health=_broken_or(Health.UNKNOWN))
        return
    others.update(
        **found,
        due=due,
        health=_broken_or(Health.FAILING),
        failures=F("failures") + 1,
        failing_since=Coalesce("failing_since", Value(now)),
    )
    dead = others.filter(failures__gte=BROKEN_AFTER_FAILURES, failing_since__lte=now - BROKEN_AFTER)
    dead.update(health=Health.BROKEN, **NOT_VOUCHED)


def next_check(health: Health) -> Case:
    return if_watched(timezone.now() + datetime.timedelta(days=AGAIN_IN_DAYS[health]))


def if_watched(moment: datetime.datetime) -> Case:
    """Return a value for `due`. Where checks are off, a link is checked only when someone asks."""
    return Case(When(branch__in=LinkWatch.objects.values("branch"), then=Value(moment)))


def _broken_or(health: Health) -> Case:
    return Case(When(health=Health.BROKEN, then=Value(Health.BROKEN)), default=Value(health))
