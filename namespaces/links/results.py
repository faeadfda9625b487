"""Report what link checks have found: by host, as CSV and in a weekly mail.

A Link's `told` is the health that was last mailed, so a mail lists only what has changed since.
"""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator

from django.db import transaction
from django.db.models import Count, F, Q, QuerySet
from django.utils import timezone

from namespaces.lists.files.csv_export import csv_line
from namespaces.models import Branch, Health, Link, LinkWatch
from namespaces.refusals import NotAllowed
from namespaces.rights import Actor, maintainers_of
from registry.accounts.models import Account
from registry.database.paging import in_runs
from registry.database.waiting import Turns
from registry.outbox.compose import write_to

from .checking import ROWS_AT_ONCE

MAILED_EVERY = datetime.timedelta(days=7)
MOST_HOSTS_MAILED = 30
WORST_FIRST = Health.BROKEN, Health.FAILING, Health.UNKNOWN, Health.UNCHECKED, Health.OK
DEAD: tuple[str, ...] = Health.BROKEN, Health.FAILING
_WORDS_IN_MAIL = {
    Health.BROKEN: "now broken",
    Health.FAILING: "now failing",
    Health.OK: "working again",
}

Tally = tuple[str, Counter[str]]  # a host, and how many of its addresses have each health


def links_for(branch: Branch, by: Actor) -> QuerySet[Link]:
    """Return the branch's links for a maintainer, and for a depositor its own."""
    if by.maintains(branch):
        return Link.objects.current().filter(branch=branch)
    if depositors := by.depositors_in(branch):
        within = branch.with_descendants()
        return Link.objects.current().filter(branch__in=within, depositor__in=depositors)
    raise NotAllowed(f"Only the maintainers and the depositors of {branch} see its link checks.")


def by_host(links: QuerySet[Link]) -> list[Tally]:
    """Return each host's counts, the worst host first."""
    hosts = defaultdict[str, Counter[str]](Counter)
    rows = links.values_list("host", "health").annotate(n=Count("*")).order_by()
    for host, health, count in rows:
        hosts[host][health] = count
    return sorted(hosts.items(), key=_worst_first)


def _worst_first(tally: Tally) -> tuple[int, int, int, str]:
    host, counts = tally
    return -counts[Health.BROKEN], -counts[Health.FAILING], -counts[Health.UNKNOWN], host


def dead_links(links: QuerySet[Link], after: tuple[str, int], size: int) -> list[Link]:
    """Return a page of the broken links, followed by the failing ones.

    `after` is the health and the key of the last link on the page before. Each health is read by
    itself, straight from an index, so a late page costs no more than the first.
    """
    last_health, last_key = after
    page: list[Link] = []
    for health in DEAD[DEAD.index(last_health) :]:
        later = links.filter(health=health, pk__gt=last_key if health == last_health else 0)
        page += later.order_by("pk").prefetch_related("name", "depositor")[: size - len(page)]
    return page


def csv_chunks(links: QuerySet[Link]) -> Iterator[str]:
    headings = ["host", "url", "health", "finding", "checked", "failing_since", "failures"]
    yield "\ufeff" + csv_line(["urn", *headings, "depositor", "vouched"])
    rows = links.values_list("pk", "name__urn", *headings, "depositor__title", "vouched")
    first = links.values_list("pk", flat=True).order_by("pk").first() or 1
    for chunk in in_runs(rows, ROWS_AT_ONCE, after=first - 1):
        yield "".join(csv_line(map(_cell, row[1:])) for row in chunk)


def _cell(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return "" if value is None else str(value)


def mail_changes() -> None:
    """Tell each branch's people what has changed, at most once a week, and only if anything has."""
    now = timezone.now()
    ready = LinkWatch.objects.filter(Q(mailed=None) | Q(mailed__lte=now - MAILED_EVERY))
    for watch in ready.select_related("branch"):
        links = Link.objects.current().filter(branch=watch.branch)
        changed = links.filter(health__in=_WORDS_IN_MAIL).exclude(told=F("health"))
        if not changed.exists():
            continue
        with transaction.atomic():
            # Of several servers, only the one whose update finds the row sends the mail.
            if not ready.filter(pk=watch.pk).update(mailed=now):
                continue
            _mail(watch.branch, changed)
        turns = Turns()
        told = changed.filter(checked__lte=timezone.now())
        while keys := list(told.values_list("pk", flat=True)[:ROWS_AT_ONCE]):
            with turns:
                Link.objects.filter(pk__in=keys).update(told=F("health"))


def _mail(branch: Branch, changed: QuerySet[Link]) -> None:
    """Mail all the changes to the maintainers, and to each depositor those of its addresses."""
    maintainers = maintainers_of(branch)
    mails = [(list(maintainers), changed)]
    depositor_accounts = Account.objects.filter(
        depositors__in=changed.values("depositor"), depositors__is_active=True
    )
    for account in depositor_accounts.exclude(pk__in=maintainers).distinct():
        mails.append(([account], changed.filter(depositor__account=account)))
    for readers, links in mails:
        hosts = by_host(links)
        lines = [_line_in_mail(host, counts) for host, counts in hosts[:MOST_HOSTS_MAILED]]
        context = {"branch": branch, "lines": lines, "more": len(hosts) - len(lines)}
        write_to(readers, f"Addresses in {branch} have changed", "mail/links.txt", context)


def _line_in_mail(host: str, counts: Counter[str]) -> str:
    """Return a line such as "example.org: 2 now broken, 1 working again"."""
    parts = [
        f"{counts[health]:,} {words}" for health, words in _WORDS_IN_MAIL.items() if counts[health]
    ]
    return f"{host}: {', '.join(parts)}"
