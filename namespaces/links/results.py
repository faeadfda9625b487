"""Report what link checks have found: by host, as CSV and in a weekly mail.

A Link is one address of one name, and its `health` is the result of its checks. Its field `told` is
the health that was last mailed, so a mail lists only the links where the two differ.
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
    """Return the links that the actor may see.

    A maintainer sees the branch's links. A depositor sees those of the addresses that it supplied.
    """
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

    `after` is the health and the id of the last link on the page before. Each health is read by
    itself, straight from an index, so a late page costs no more than the first.
    """
    last_health, last_id = after
    page: list[Link] = []
    remaining_healths = DEAD[DEAD.index(last_health) :]
    for health in remaining_healths:
        after_id = last_id if health == last_health else 0  # A new health starts at its first link.
        later = links.filter(health=health, pk__gt=after_id)
        page += later.order_by("pk").prefetch_related("name", "depositor")[: size - len(page)]
    return page


def csv_chunks(links: QuerySet[Link]) -> Iterator[str]:
    """Yield the links as CSV, in pieces. A byte order mark tells spreadsheets that it is UTF-8."""
    headings = ["host", "url", "health", "finding", "checked", "failing_since", "failures"]
    yield "\ufeff" + csv_line(["urn", *headings, "depositor", "vouched"])
    rows = links.values_list("pk", "name__urn", *headings, "depositor__title", "vouched")
    # Start at the lowest id, so that the first query does not scan the other branches' links.
    first = links.values_list("pk", flat=True).order_by("pk").first() or 1
    for chunk in in_runs(rows, ROWS_AT_ONCE, after=first - 1):
        yield "".join(csv_line(map(_cell, values)) for _pk, *values in chunk)


def _cell(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return "" if value is None else str(value)


def mail_changes() -> None:
    """Mail each branch's changes of health, if it has any, at most once a week."""
    now = timezone.now()
    # A branch has a LinkWatch while its link checks are on.
    ready = LinkWatch.objects.filter(Q(mailed=None) | Q(mailed__lte=now - MAILED_EVERY))
    for watch in ready.select_related("branch"):
        links = Link.objects.current().filter(branch=watch.branch)
        changed = links.filter(health__in=_WORDS_IN_MAIL).exclude(told=F("health"))
        if not changed.exists():
            continue
        with transaction.atomic():
            # Several servers may get here at once. Only one's update matches the row, and that one
            # sends the mail.
            if not ready.filter(pk=watch.pk).update(mailed=now):
                continue
            _mail(watch.branch, changed)
        # Mark the changes as told, ROWS_AT_ONCE at a time. A marked link no longer matches the
        # query, so the loop ends. A link that is checked from now on is left for the next mail.
        unmarked = changed.filter(checked__lte=timezone.now())
        turns = Turns()  # It pauses now and then, so that other writers get SQLite's lock.
        while ids := list(unmarked.values_list("pk", flat=True)[:ROWS_AT_ONCE]):
            with turns:
                Link.objects.filter(pk__in=ids).update(told=F("health"))


def _mail(branch: Branch, changed: QuerySet[Link]) -> None:
    """Mail all the changes to the maintainers. Mail each depositor its own addresses' changes."""
    maintainers = maintainers_of(branch)
    mails = [(list(maintainers), changed)]  # each mail's readers and links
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
