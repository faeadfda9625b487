"""Give a demo branch depositors, results of link checks, and monthly figures.

Each name here stands for a scanned sheet of a herbarium. The results are made up and stored
directly, so nothing is fetched.
"""

import datetime
import random

from django.utils import timezone

from namespaces.links.findings import LinkFinding
from namespaces.links.recording import store_finding
from namespaces.links.sweeping import sweep
from namespaces.models import Branch, Health, Link, LinkWatch, MonthlyTally, UnknownName
from namespaces.models.depositor import Trouble
from namespaces.names.branches.depositors import add_depositor
from namespaces.names.writing.batches import write_names
from namespaces.rights import Actor
from registry.accounts.models import Account
from registry.jobs.running import NO_PROGRESS

SHEETS = 60
OLD_SHEETS = 12  # The first few are on a host that has gone.
OLD_HOST = "old-scans.example.org"
# The made-up result of checking a link, by the link's host.
FINDINGS = {
    OLD_HOST: LinkFinding(Health.FAILING, "The host’s name is not found in the DNS."),
    "scans.example.org": LinkFinding(Health.OK),
    "archive.example.org": LinkFinding(Health.OK),
}


def fill(branch: Branch, maintainer: Account, scanner: Account, archivist: Account) -> None:
    """Fill the branch. `scanner` and `archivist` are the accounts of its two depositors."""
    _deposit(branch, Actor(maintainer), scanner, archivist)
    _add_link_checks(branch)
    _add_failing_source(branch, Actor(maintainer))
    _add_figures(branch)


def _deposit(branch: Branch, by: Actor, scanner: Account, archivist: Account) -> None:
    """Let a repository deposit the sheets, and an archive add its copy of every second one."""
    add_depositor(branch, by, title="Example Scanning Service", account=scanner)
    add_depositor(branch, by, title="Example Archive", account=archivist, is_archive=True)
    urns = [f"{branch.prefix}{300 + number}" for number in range(SHEETS)]
    sheets = [
        {
            "urn": urn,
            "title": f"Scanned sheet {number + 1}",
            "urls": [
                f"https://{OLD_HOST if number < OLD_SHEETS else 'scans.example.org'}/{number}"
            ],
            # Spread the names over the last eight years, with more in each later year.
            "assigned": str(timezone.now().year - 7 + int(number**0.5)),
        }
        for number, urn in enumerate(urns)
    ]
    write_names(sheets, Actor(scanner))
    # The last three characters of a URN are its number.
    copies = [
        {"urn": urn, "urls": [f"https://archive.example.org/{urn[-3:]}"]} for urn in urns[::2]
    ]
    write_names(copies, Actor(archivist), update=True)


def _add_link_checks(branch: Branch) -> None:
    """Record that one whole host has gone, and that one page elsewhere is missing."""
    now = timezone.now()
    # Switch link checks on, and record that the links have just been listed and reported by mail.
    LinkWatch.objects.create(branch=branch, swept=now, mailed=now)
    # Create a Link row for each URL of the branch's names.
    sweep(branch, NO_PROGRESS, all_due=True)
    Link.objects.filter(host=OLD_HOST).update(
        failures=5, failing_since=now - datetime.timedelta(days=12)
    )
    for host, finding in FINDINGS.items():
        store_finding(Link.objects.filter(host=host), finding)
    # The missing page is that of the first sheet on the working host.
    lost = Link.objects.filter(url=f"https://scans.example.org/{OLD_SHEETS}")
    store_finding(lost, LinkFinding(Health.FAILING, "The server answers 404 Not Found."))


def _add_failing_source(branch: Branch, by: Actor) -> None:
    """Add a repository whose last harvest has failed."""
    source = add_depositor(
        branch,
        by,
        title="Example University Library",
        source="https://repo.example.org/oai",
        format="oai_dc",
    )
    source.trouble = Trouble.FAILING
    source.save(update_fields=["trouble"])
    source.runs.create(outcome="failed", cause="The server answers 503 Service Unavailable.")


def _add_figures(branch: Branch) -> None:
    """Add 18 months of resolution counts, and a few unrecorded names that people have looked up."""
    now = timezone.now()
    month = now.date().replace(day=1)
    chance = random.Random(8141)  # A fixed seed gives every demo the same chart.
    for months_ago in range(18):
        resolved = chance.randrange(700, 1_000) - 30 * months_ago
        MonthlyTally.objects.create(
            branch=branch,
            month=month,
            resolved=resolved,
            withdrawn=resolved // 90,
            unknown=resolved // 30,
        )
        month = (month - datetime.timedelta(days=1)).replace(day=1)
    for nss, count in (("999", 41), ("1042", 17), ("3001", 6)):
        UnknownName.objects.create(
            branch=branch, urn=branch.prefix + nss, count=count, last=now.date()
        )
