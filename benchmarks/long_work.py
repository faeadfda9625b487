"""Who waits for whom: readers behind a held lock, and writers behind long work."""

import io
import statistics
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import openpyxl

from tests.drills.crowds import READS, Crowd
from tests.drills.people import ACCOUNTS, Person, acknowledged
from tests.drills.programs import PREFIX, session_with
from tests.harness.instance import Instance

from .report import Table, verdict

HELD_SECONDS, WRITERS = 15, 50
PEOPLE = 'owner, expert = (Account.objects.get(display_name=n) for n in ("Owner", "Expert"))\n'
CHILDREN = """
parent = Branch.objects.get(prefix="{prefix}")
prefixes = [f"{prefix}Child{{n}}:" for n in range(parent.children.count(), {count})]
Branch.objects.bulk_create(
    Branch(namespace=parent.namespace, parent=parent, prefix=p, spelling=p) for p in prefixes
)
"""
REVISION = """
request = revision_of(Namespace.objects.get(nid="sheets"), owner, equivalence="lowercase")
workflow.take_position(request, expert, Stance.APPROVE)
print(request.pk)
"""
HEAVY = """
urls = [f"https://example.org/{n}/" + "x" * 1_900 for n in range(20)]
for part in range(20):
    urns = [f"urn:example:large:h{part * 500 + n}" for n in range(500)]
    write_names([{"urn": urn, "urls": urls} for urn in urns], OPERATOR)
"""
Row = tuple[str, float, float]  # what was measured, the figure, and the most that it should be


def measure(instances: dict[str, Instance], folder: Path, names: int) -> None:
    columns = [list(_rows(instance, folder, names)) for instance in instances.values()]
    table = Table("", *instances, "target", "")
    for rows in zip(*columns, strict=True):
        (label, _, most), figures = rows[0], [row[1] for row in rows]
        goal = [f"{most:,.0f}", verdict(max(figures) <= most)] if most else ["", ""]
        table.row(label, *(f"{each:,.0f}" for each in figures), *goal)


def _rows(instance: Instance, folder: Path, names: int) -> Iterator[Row]:
    instance.script(ACCOUNTS)
    crowd = Crowd(instance)
    instance.start()
    yield from _behind_a_lock(crowd)
    yield from _among_branches(crowd)
    yield from _beside_long_work(crowd, folder, names)
    yield from _heavy_requests(crowd)


def _behind_a_lock(crowd: Crowd) -> Iterator[Row]:
    reads = [partial(crowd.read, path, cookies={"past": "the-cache"}) for path in READS]
    for read in reads:  # A worker's first page compiles its templates.
        read()
    slowest = 0.0
    with crowd.behind_a_held_lock(WRITERS) as writers:
        end = time.monotonic() + HELD_SECONDS
        while time.monotonic() < end:
            slowest = max(slowest, *map(_milliseconds, reads))
    yield f"the slowest read while the lock is held for {HELD_SECONDS} s, ms", slowest, 1_000
    yield f"of its {WRITERS} writers, refused", sum(not each.result().ok for each in writers), 0


def _among_branches(crowd: Crowd) -> Iterator[Row]:
    """The two take turns, since the machine's speed drifts."""
    counts = {"urn:mace:example.org:": 200, PREFIX: 10_000}
    crowd.instance.script(
        PEOPLE
        + 'make_branch("urn:mace:example.org:", owner, mint="{sequence}")'
        + "".join(CHILDREN.format(prefix=key, count=count) for key, count in counts.items())
    )
    mints = [lambda key=key: crowd.mint(key).raise_for_status() for key in counts]
    turns = [list(map(_milliseconds, mints)) for _ in range(50)]
    for count, times in zip(counts.values(), zip(*turns, strict=True), strict=True):
        yield f"one write at {count:,} branches, ms", statistics.median(times), 0


def _beside_long_work(crowd: Crowd, folder: Path, names: int) -> Iterator[Row]:
    instance, file = crowd.instance, folder / "sheets.csv"
    instance.script(
        f"{PEOPLE}registered(owner, expert, 'sheets')"
        + CHILDREN.format(prefix="urn:sheets:", count=2_000)
    )
    for title, options in (("Old", []), ("New", ["--update"])):
        count = names // 10 if options else names
        rows = (f"urn:sheets:A{number},{title}\n" for number in range(count))
        file.write_text("urn,title\n" + "".join(rows))
        with _writing(crowd) as waits:
            instance.run("import_names", file, *options)
        work = f"`{' '.join(['import_names', *options])}` of {count:,}"
        yield f"the slowest write during {work}, ms", max(waits), 1_000

    expert, number = Person(instance.url, "expert"), int(instance.script(PEOPLE + REVISION))
    with _writing(crowd) as waits:
        job = acknowledged(expert.press(expert.about_to_register(number), "Confirm"))
        while "Refresh" in expert.open(job).headers:
            time.sleep(2)
    if instance.api("names/lookup/?urn=urn:sheets:a7")["urn"] != "urn:sheets:A7":
        raise RuntimeError("The names were not given new keys.")
    work = f"{names:,} names and 2,000 branches get new keys"
    yield f"the slowest write while {work}, ms", max(waits), 1_000


def _heavy_requests(crowd: Crowd) -> Iterator[Row]:
    instance = crowd.instance
    instance.script(HEAVY)
    instance.stop()  # Only a new worker has no earlier peak.
    owner, session = Person(instance.start().url, "owner"), session_with(crowd.token)
    urns = [f"urn:example:large:h{number}" for number in range(10_000)]
    session.post(f"{instance.url}/api/v1/urns/check/", json={"urns": urns})
    session.post(f"{instance.url}/api/v1/names/", json={"names": [{"urn": u} for u in urns]})
    number = instance.script(f'print(Branch.objects.get(prefix="{PREFIX}").pk, end="")')
    address = f"/branch/{number}/upload/"
    for content in _costly_files():
        token = {"csrfmiddlewaretoken": owner.open(address).cookies["csrftoken"]}
        owner.session.post(
            instance.url + address, token, files={"file": content}
        ).raise_for_status()
    yield (
        "a worker's peak over the costliest checks and uploads, MiB",
        instance.peak_megabytes(),
        150,
    )


def _costly_files() -> Iterator[bytes]:
    yield b"urn" + b"," * 16_000 + f"\n{PREFIX}a".encode()
    for cells in (
        [(row, 16_384, "") for row in range(2, 10_002)],
        [(1_048_576, 1, f"{PREFIX}a")],
        [(row, 1, "x" * 32_767) for row in range(2, 3_000)],
    ):
        book, file = openpyxl.Workbook(), io.BytesIO()
        for cell in [(1, 1, "urn"), *cells]:
            book.active.cell(*cell)  # type: ignore[union-attr]
        book.save(file)
        yield file.getvalue()


@contextmanager
def _writing(crowd: Crowd) -> Iterator[list[float]]:
    """Keep minting in another namespace, and taking the registry's lock. Yields each wait."""
    stop, waits = threading.Event(), []
    owner = Person(crowd.instance.url, "owner")

    def rename() -> None:
        acknowledged(owner.press(owner.open("/accounts/profile/"), "Save"))

    def write() -> None:
        while not stop.wait(0.2):
            waits.extend(
                [_milliseconds(lambda: crowd.mint().raise_for_status()), _milliseconds(rename)]
            )

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write)
        try:
            yield waits
        finally:
            stop.set()
    writer.result()


def _milliseconds(function: Callable[[], object]) -> float:
    start = time.perf_counter()
    function()
    return 1_000 * (time.perf_counter() - start)
