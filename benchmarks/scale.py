"""Uncached pages at 100 and at 10,000 namespaces; memory; the time to start."""

import json
import statistics
import time
from collections.abc import Sequence

from tests.harness.instance import Instance
from tests.harness.waiting import eventually
from urnkit.grammar.builtin.loader import builtin_rules

from .load import SERVER_CORE, fetch
from .report import Table, verdict

PAGES = (
    "/",
    "/namespaces/sample-50/",
    "/namespaces/sample-50/compare/",
    "/requests/",
    "/requests/50/",
    "/admin/namespaces/request/",
    "/admin/namespaces/request/50/change/",
    "/feeds/changes.atom",
    "/feeds/requests.atom",
    "/api/v1/namespaces/",
    "/api/v1/namespaces/sample-50/",
    "/api/v1/namespaces/sample-50/versions/",
    "/api/v1/nids/check/?nid=free",
    "/api/v1/requests/",
    "/api/v1/changes/?since=300",
)
SEARCHES = (
    "/?q=sample-50",
    "/?q=seldom",
    "/?q=common",
    "/?q=s",
    "/api/v1/namespaces/?q=common+usual",
)
EXPORTS = ("/api/v1/nids/", "/assignments/urn-namespaces/urn-namespaces.xml")
SIGN_IN = """
    from django.test import Client
    client = Client()
    client.force_login(Account.objects.get())
    print("sessionid=" + client.session.session_key, end="")
"""


def measure(pairs: dict[str, tuple[Instance, Instance]]) -> None:
    """Each pair is a small and a large instance on one kind of database."""
    for pair in pairs.values():
        for each in pair:
            _use_all_builtin_rules(each)
    sessions = {each: each.script(SIGN_IN) for pair in pairs.values() for each in pair}

    table = Table("uncached, ms at 100 → 10,000 namespaces", *pairs, "target", "")
    for paths, target, meets in (
        (PAGES, "2 ×", lambda small, large: large <= 2 * small),
        (SEARCHES, "100 ms", lambda small, large: large <= 100),
        (EXPORTS, "linear", lambda small, large: large <= 100 * small),
    ):
        for path in paths:
            times = [
                milliseconds(pair, path, sessions if "admin" in path else {})
                for pair in pairs.values()
            ]
            cells = [f"{small:.1f} → {large:.1f}" for small, large in times]
            table.row(f"`{path}`", *cells, target, verdict(*(meets(*each) for each in times)))

    table = Table("at 100 → 10,000 namespaces", *pairs, "target", "")
    for label, gauge, limit in (
        ("a worker's peak resident memory in this run, MB", _megabytes, 150),
        ("from `serve` to its first answer, s", _start_seconds, 3),
    ):
        values = [[gauge(each) for each in pair] for pair in pairs.values()]
        cells = [f"{small:.1f} → {large:.1f}" for small, large in values]
        table.row(label, *cells, str(limit), verdict(max(map(max, values)) < limit))


def milliseconds(pair: Sequence[Instance], path: str, sessions: dict[Instance, str]) -> list[float]:
    """Time one page on each instance, by turns. Any cookie takes a request past the cache."""
    runs = [
        [fetch(e.url + path, Cookie=sessions.get(e, "a=b"))[0] for e in pair] for _ in range(25)
    ]
    return [1000 * statistics.median(column) for column in zip(*runs, strict=True)]


def _use_all_builtin_rules(instance: Instance) -> None:
    for nid in instance.api("nids/"):
        if not nid.startswith("sample-") and (rules := builtin_rules(nid)):
            names = json.dumps({"urns": [*rules.examples, *rules.counterexamples]})
            fetch(f"{instance.url}/api/v1/urns/check/", names.encode())


def _megabytes(instance: Instance) -> float:
    return instance.peak_megabytes() * 2**20 / 10**6


def _start_seconds(instance: Instance) -> float:
    instance.stop()
    start = time.perf_counter()
    instance.launch(prefix=SERVER_CORE)
    eventually(instance.answers)
    fetch(instance.url + "/")
    return time.perf_counter() - start
