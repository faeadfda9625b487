"""Harvesting a repository on loopback, and being harvested."""

import re
import statistics

from tests.harness.instance import Instance
from tests.harness.repository import Repository, Theses

from .load import fetch
from .names import timed
from .report import Table, verdict

PREFIX, PAGE = "urn:nbn:fi-fe", 100  # records, as most repositories send them
MOVED = "https://moved.example.org/"


def measure(instances: dict[str, Instance], count: int) -> None:
    results = [_harvests(each, count) for each in instances.values()]
    table = Table(f"{count:,} records, {PAGE} a page", *instances, "target", "")
    for label in results[0]:
        rates, megabytes = zip(*(each[label] for each in results), strict=True)
        cells = (f"{r:,.0f} in {m:.0f} MB" for r, m in zip(rates, megabytes, strict=True))
        table.row(f"{label}, a second", *cells, "2,000", verdict(min(rates) >= 2_000))
    for more in ("", "&from=2020-01-01"):
        times = [_first_and_last_pages(each, more) for each in instances.values()]
        cells = (f"{first:.0f} → {last:.0f}" for first, last in times)
        is_met = verdict(*(last <= 1.5 * first for first, last in times))
        table.row(f"a page of `/oai{more and '?from='}`, ms, first → last", *cells, "level", is_met)


def _harvests(instance: Instance, count: int) -> dict[str, tuple[float, float]]:
    def run(records: int, *options: str) -> tuple[float, float]:
        seconds, megabytes = timed(instance, "harvest", *options)
        return records / seconds, megabytes

    instance.env["URN_REGISTRY_FETCH_ALLOW"] = "127.0.0.0/8"
    instance.script(f"make_branch({PREFIX!r}, make_account('owner'))")
    with Repository(Theses(count, PREFIX), PAGE) as repository:
        source = "--harvest", repository.source, "--format", "epicur"
        instance.run("add_depositor", PREFIX, "--title", "Theses", *source)
        results = {"the first harvest": run(count), "all again, unchanged": run(count, "--full")}
        repository.records = Theses(count, PREFIX, MOVED)
        instance.run("harvest")
        results["every address changed"] = run(count, "--accept")
    moved = instance.script(f"print(Name.objects.filter(urls__0__startswith={MOVED!r}).count())")
    if int(moved) != count:
        raise RuntimeError(f"Only {moved} names were harvested and moved.")
    return results


def _first_and_last_pages(instance: Instance, more: str) -> tuple[float, float]:
    """Walk the whole list, and return the median times of its first and its last five pages."""
    if not instance.process:
        instance.start()
    query, times = f"metadataPrefix=epicur{more}", []
    while query:
        seconds, page = fetch(f"{instance.url}/oai?verb=ListRecords&{query}")
        times.append(1000 * seconds)
        token = re.search(rb"<resumptionToken>([^<]+)", page)
        query = f"resumptionToken={token[1].decode()}" if token else ""
    return statistics.median(times[:5]), statistics.median(times[-5:])
