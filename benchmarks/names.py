"""Recorded names: loading them, resolving them beside arklet, and pages as they grow."""

import os
import subprocess
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

from tests.harness.instance import MANAGE, ROOT, Instance

from . import peers
from .load import CLIENT_CORE, Load, fetch, location, median_rates, slowest_percent_ms
from .report import Table, verdict
from .scale import milliseconds

PREFIX = "urn:fdc:example.org:"
NAME = f"{PREFIX}2026:item-<n>"
LINKS = {"`/<urn>`": f"/{NAME}", "N2L": f"/uri-res/N2L?{NAME}"}
BROWSER = (
    "Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
    "Accept-Encoding: gzip, deflate, br",
    "Cookie: _ga=GA1.1.1234567890.1700000000",
)
CHECK = f"/api/v1/urns/check/?urn={NAME}"
PAGES = (
    f"/api/v1/names/lookup/?urn={PREFIX}2026:item-500",
    f"/api/v1/names/?under={PREFIX}",
    f"/branches/{PREFIX}",
)
LOOKUP = f"/api/v1/names/lookup/?urn={NAME}"
RESOLVING_TARGET = 10  # times arklet
LOOKUP_TARGETS = {"SQLite": 0.4, "PostgreSQL": 0.3}
TURNS = 15  # One run can be twice as fast as the next, and five leave the ratios unsteady.
MOVES = [("https://example.org", "https://new.example.org")]
MOVES += [MOVES[0][::-1]]
HEAVIEST_PAGE = 'print(heaviest_request(Account.objects.get()).get_absolute_url(), end="")'


def write_list(path: Path, count: int, year: int = 2026, title: str = "Item") -> Path:
    """Write names with a title, an address and three values of their own each, in no order."""
    with path.open("w") as file:
        file.write("urn,title,url,Shelf,Source,Scanned\n")
        for place in range(count):
            n = place * 7_368_787 % count  # a prime, so that each number comes once
            file.write(f"{PREFIX}{year}:item-{n},{title} {n},https://example.org/items/{n},")
            file.write(f"Shelf {n % 900},https://example.org/cards/{n},2020-01-{n % 28 + 1:02}\n")
    return path


def timed(instance: Instance, *arguments: object) -> tuple[float, float]:
    """Run a command, and return its seconds and its peak megabytes."""
    start, command = time.perf_counter(), [*MANAGE, *map(str, arguments)]
    with (log := instance.folder / "command.log").open("w") as output:
        process = subprocess.Popen(
            command, env=instance.env, cwd=ROOT, stdout=output, stderr=output
        )
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise RuntimeError(f"{arguments[0]} failed: {log.read_text()[-2_000:]}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 10**6


def load(instance: Instance, file: Path) -> tuple[float, float, float]:
    """Return a load's seconds and megabytes, and the site's slowest answer meanwhile."""
    instance.run("add_branch", PREFIX, "--maintainer", "owner@example.org")
    with reading(instance.url + PAGES[1], readers=1, pause=0.5) as waits:
        return *timed(instance, "import_names", file, "--keep-columns"), max(waits)


def resolution(instance: Instance, count: int, link: str = f"/{NAME}") -> Load:
    address = location(instance.url + link.replace("<n>", str(count - 1)))
    if address != f"https://example.org/items/{count - 1}":
        raise RuntimeError(f"The last name resolves to {address}.")
    return Load(instance.url, (link,), count, BROWSER)


def resolutions(instances: dict[str, Instance], database: str, count: int, seconds: int) -> None:
    """Print each link's rate beside arklet's. All are asked for as a browser asks."""
    for each in instances.values():
        each.script(f"from benchmarks.dataset import break_links; break_links({PREFIX!r})")
    loads = {
        f"{label}, {db}": resolution(each, count, link)
        for label, link in LINKS.items()
        for db, each in instances.items()
    }
    targets: dict[str, float] = dict.fromkeys(loads, RESOLVING_TARGET)
    for db, each in instances.items():
        loads[f"`names/lookup/`, {db}"] = Load(each.url, (LOOKUP,), count)
        targets[f"`names/lookup/`, {db}"] = LOOKUP_TARGETS[db]
    with peers.arklet(database, count) as url:
        if location(url + peers.ARK.replace("<n>", "7")) != "https://example.org/items/7":
            raise RuntimeError("arklet does not know its own names.")
        peer = Load(url, (peers.ARK,), count, BROWSER)
        rate = median_rates(loads | {"arklet": peer}, seconds, TURNS)
    table = Table(
        "resolved at random", "a second", f"times arklet's {rate['arklet']:,.0f}", "target", ""
    )
    for label in loads:
        times, target = rate[label] / rate["arklet"], targets[label]
        table.row(
            label, f"{rate[label]:,.0f}", f"{times:.2f}", str(target), verdict(times >= target)
        )
    for each in instances.values():
        if each.script("print(MonthlyTally.objects.filter(resolved__gt=0).exists())") != "True\n":
            raise RuntimeError("Nothing was counted.")


def measure_resolutions(
    instances: dict[str, Instance], folder: Path, peer_database: str, count: int, seconds: int
) -> None:
    """Print only the table beside arklet."""
    file = write_list(folder / "many.csv", count)
    for each in instances.values():
        load(each, file)
    resolutions(instances, peer_database, count, seconds)


def measure(
    pairs: dict[str, tuple[Instance, Instance]],
    folder: Path,
    peer_database: str,
    count: int,
    seconds: int,
) -> None:
    """Each pair is an instance for a thousand names, and one for `count`."""
    few, many = write_list(folder / "few.csv", 1_000), write_list(folder / "many.csv", count)
    large = {db: pair[1] for db, pair in pairs.items()}
    for small, _ in pairs.values():
        load(small, few)
    taken, megabytes, waits = zip(*(load(each, many) for each in large.values()), strict=True)
    table = Table(f"{count:,} names", *pairs, "target", "")
    rates = [count / each for each in taken]
    table.row(
        "loaded, a second", *(f"{r:,.0f}" for r in rates), "8,000", verdict(min(rates) >= 8_000)
    )
    table.row(
        "the load's memory, MB",
        *(f"{m:.0f}" for m in megabytes),
        "200",
        verdict(max(megabytes) < 200),
    )
    table.row("the slowest page meanwhile, ms", *(f"{1000 * w:.0f}" for w in waits), "", "")

    changed = write_list(folder / "changed.csv", count, title="Sheet")
    updates = [
        count / timed(each, "import_names", changed, "--update")[0] for each in large.values()
    ]
    is_met = verdict(*(2 * update >= rate for update, rate in zip(updates, rates, strict=True)))
    table.row("updated, a second", *(f"{r:,.0f}" for r in updates), "half of that", is_met)

    for path in PAGES:
        times = [milliseconds(pair, path, {}) for pair in pairs.values()]
        cells = [f"{before:.1f} → {after:.1f}" for before, after in times]
        is_met = verdict(*(after <= 2 * before for before, after in times))
        table.row(f"`{path}`, ms at 1,000 → {count:,}", *cells, "2 ×", is_met)

    moves = [
        timed(each, "move_addresses", PREFIX, *move, "--reason", "A test.")[0]
        for move in MOVES
        for each in large.values()
    ]
    there = moves[: len(large)]
    is_met = verdict(max(moves) <= 180 * count / 10**6)
    table.row("every address moved, s", *(f"{each:.0f}" for each in there), "180 a million", is_met)

    rate = median_rates({db: Load(e.url, (CHECK,), count) for db, e in large.items()}, seconds)
    table.row("checked at random, a second", *(f"{rate[db]:,.0f}" for db in pairs), "", "")
    resolutions(large, peer_database, count, seconds)
    stress(large, folder, count)


def stress(instances: dict[str, Instance], folder: Path, count: int) -> None:
    """It follows `resolutions`, since a worker's first request for a link takes the long way."""
    more = write_list(folder / "more.csv", 600_000, year=2025)
    slow = [_under_stress(each, resolution(each, count), more) for each in instances.values()]
    Table("during a load and four heavy readers", *instances, "target", "").row(
        "the 99th percentile of resolution, ms",
        *(f"{each:.0f}" for each in slow),
        "250",
        verdict(max(slow) < 250),
    )


def _under_stress(instance: Instance, resolving: Load, file: Path) -> float:
    page = instance.url + instance.script(HEAVIEST_PAGE)
    command = [*CLIENT_CORE, *MANAGE, "import_names", str(file)]
    with subprocess.Popen(command, env=instance.env, cwd=ROOT) as loading:
        try:
            while not instance.api(f"names/?under={PREFIX}2025:")["results"]:
                if loading.poll() is not None:
                    raise RuntimeError("The load failed.")
                time.sleep(0.2)  # It checks the whole file before it writes.
            with reading(page, readers=4):
                slowest = slowest_percent_ms(resolving, 8)
            if loading.poll() is not None:
                raise RuntimeError("The load ended too soon, so the figure means nothing.")
        finally:
            loading.terminate()
    return slowest


@contextmanager
def reading(url: str, readers: int, pause: float = 0) -> Iterator[list[float]]:
    """Have people read a page again and again, past the cache. Yields the seconds of each read."""
    stop, waits = threading.Event(), []

    def read() -> None:
        while True:
            waits.append(fetch(url, Cookie="a=b")[0])
            if stop.wait(pause):
                return

    with ThreadPoolExecutor(readers) as pool:
        people = [pool.submit(read) for _ in range(readers)]
        try:
            yield waits
        finally:
            stop.set()
    for person in people:
        person.result()
