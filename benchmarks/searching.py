"""Searching many names in a thousand branches, and what that costs those who resolve."""

import time
from pathlib import Path

from tests.harness.instance import Instance

from .load import fetch, location, median_seconds
from .names import PREFIX, reading, timed, write_list
from .report import Table, verdict

BRANCHES, AT_ONCE, TARGET_MS = 1_000, 8, 200
PLACES = {
    "the front page": "/?q=",
    "a branch's page": f"/branches/{PREFIX}?q=",
    "the API": f"/api/v1/names/?under={PREFIX}&q=",
}
BY_ADDRESS = f"/api/v1/names/?under={PREFIX}&url="
OPEN_BRANCHES = f"""
    from namespaces.names.branches.opening import MOST_PREFIXES, open_branches
    from namespaces.names.writing.batches import write_names
    from namespaces.rights import OPERATOR
    owner = Account.objects.get()
    make_branch({PREFIX!r}, owner)
    prefixes = [f"{PREFIX}2027:part{{number}}:" for number in range({BRANCHES})]
    for at in range(0, len(prefixes), MOST_PREFIXES):
        open_branches(prefixes[at : at + MOST_PREFIXES], OPERATOR, [owner], title="Charts")
    title = "Übersicht der Häfen, Sète"
    write_names([{{"urn": f"{{each}}map", "title": title}} for each in prefixes], OPERATOR)
"""
WAITING = "print(WordsChange.objects.exists() or AddressChange.objects.exists())"


def measure(instances: dict[str, Instance], folder: Path, count: int) -> None:
    file = write_list(folder / "searched.csv", count)
    table = Table(f"{count:,} names, {BRANCHES:,} branches", *instances, "target", "")
    seconds = [_fill(each, file) for each in instances.values()]
    for label, taken in zip(("loaded", "then indexed"), zip(*seconds, strict=True), strict=True):
        table.row(f"{label}, a second", *(f"{count / each:,.0f}" for each in taken), "", "")

    def row(label: str, times: list[float]) -> None:
        cells = (f"{1000 * each:.0f}" for each in times)
        table.row(f"{label}, ms", *cells, str(TARGET_MS), verdict(1000 * max(times) < TARGET_MS))

    # The words, and what the reply must then hold.
    searches = {
        "one": (f"{count - 1}+item", f"item-{count - 1}"),
        "one in the last branch": (f"{BRANCHES - 1}+sete+hafen", f"part{BRANCHES - 1}:map"),
        "none": ("nowhere", ""),
        "most": ("item", "item-"),
    }
    for place, path in PLACES.items():
        for label, (words, expected) in searches.items():
            times = [_seconds(each.url + path + words, expected) for each in instances.values()]
            row(f"{place} finds {label}", times)
    lookups = {
        "one": (f"https://example.org/items/{count - 1}", f"item-{count - 1}"),
        "none": ("https://nowhere.example.org/", ""),
        "most": ("https://example.org/", "item-"),
    }
    for label, (start, expected) in lookups.items():
        times = [_seconds(each.url + BY_ADDRESS + start, expected) for each in instances.values()]
        row(f"an address finds {label}", times)
    for label in ("none", "most"):
        path = PLACES["a branch's page"] + searches[label][0]
        times = [_slowest_resolution(each, path) for each in instances.values()]
        row(f"the slowest resolution while {AT_ONCE} find {label}", times)


def _fill(instance: Instance, file: Path) -> tuple[float, float]:
    """Return the seconds that loading took, and those until the indexes had caught up."""
    instance.script(OPEN_BRANCHES)
    loading, _ = timed(instance, "import_names", file, "--keep-columns")
    start = time.perf_counter()
    while instance.script(WAITING) != "False\n":
        time.sleep(5)
    return loading, time.perf_counter() - start


def _seconds(url: str, expected: str) -> float:
    reply = fetch(url)[1].decode()
    if expected not in reply or "Search is not ready" in reply:
        raise RuntimeError(f"{url} did not find {expected or 'that nothing matches'}.")
    return median_seconds(url, 5, Cookie="a=b")


def _slowest_resolution(instance: Instance, search: str) -> float:
    link, waits = f"{instance.url}/{PREFIX}2026:item-", []
    for number in range(20):  # A worker's first request for a link takes the long way.
        location(f"{link}{number}")
    with reading(instance.url + search, readers=AT_ONCE):
        for number in range(100):
            start = time.perf_counter()
            location(f"{link}{number}")
            waits.append(time.perf_counter() - start)
            time.sleep(0.03)
    return max(waits)
