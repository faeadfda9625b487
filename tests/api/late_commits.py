"""Run inside an instance: a mirror and a harvester poll just before each writer commits.

That is the worst moment. The writer's entries are numbered and its names are dated, but nobody
sees them yet. A rival writes in the same namespace meanwhile, unless a lock makes it wait.
"""

import datetime
import io
import itertools
import sys
import threading

from django.core.management import call_command
from django.db import connection, connections
from django.test import Client
from django.utils import timezone
from lxml import etree

from namespaces.harvesting.runs import run_harvest
from namespaces.links.watching import set_checks
from namespaces.models import Change, Column, HistoryEntry, Name, NameBatch
from namespaces.names.branches import maintainers, requests, upkeep
from namespaces.names.branches.columns import save_column
from namespaces.names.writing.minting import mint_names
from namespaces.names.writing.single_names import reinstate
from namespaces.rights import OPERATOR, Actor
from registry.jobs.running import NO_PROGRESS
from tests import factories
from tests.factories import make_account, make_branch, make_depositor, record
from tests.harness.repository import Repository, Theses

NID, MAPS = "sheets", "urn:sheets:maps:"
FEEDS = {"changes/?": Change.objects, f"names/changes/?nid={NID}&": HistoryEntry.objects}


class Clock:
    """The real time, which can be put forward, since OAI-PMH counts in whole seconds."""

    def __init__(self):
        self.real, self.ahead = timezone.now, datetime.timedelta()

    def __call__(self):
        return self.real() + self.ahead

    def tick(self):
        self.ahead += datetime.timedelta(seconds=2)


class Reader:
    """Follows both feeds and /oai as the manual says."""

    def __init__(self):
        self.sequences = {feed: [0] for feed in FEEDS}
        self.datestamps = {}
        self.response_date = "2000-01-01T00:00:00Z"

    def poll(self):
        client = Client(SERVER_NAME="127.0.0.1")
        for feed, held in self.sequences.items():
            page = client.get(f"/api/v1/{feed}since={held[-1]}").json()
            held += [each["sequence"] for each in page["results"]]
        query = f"verb=ListIdentifiers&metadataPrefix=oai_dc&from={self.response_date}"
        page = etree.fromstring(client.get(f"/oai?{query}").content)
        self.response_date = page.findtext("{*}responseDate")
        for header in page.iter("{*}header"):
            self.datestamps[header[0].text] = header[1].text

    def missed(self):
        missed = set(Change.objects.values_list("pk", flat=True)) - set(self.sequences["changes/?"])
        entries = HistoryEntry.objects.filter(namespace__nid=NID, public=True)
        missed |= set(entries.values_list("pk", flat=True)) - set(self.sequences[[*FEEDS][1]])
        for name in Name.objects.public():
            if self.datestamps.get(name.urn) != f"{name.updated:%Y-%m-%dT%H:%M:%SZ}":
                missed.add(name.urn)
        return missed


def in_thread(work):
    def run():
        try:
            work()
        finally:
            connections.close_all()

    thread = threading.Thread(target=run)
    thread.start()
    return thread


def command(*arguments, stdin=""):
    sys.stdin = io.TextIOWrapper(io.BytesIO(stdin.encode()))
    call_command(*arguments, stdout=io.StringIO())


def writers(folder, repository):
    """Return each kind of writer by its name, in an order in which all can run."""
    owner, expert = make_account("owner"), make_account("expert", "expert")
    factories.registered(owner, expert, NID)
    branch = make_branch(MAPS, owner, mint="{sequence}", policy="first-come")
    source = make_depositor(
        branch, "Kept by Ada Private", source=repository.source, format="epicur"
    )
    gone = record(f"{MAPS}gone", state="withdrawn", reason="Lost.")
    record(f"{MAPS}a", title="Drawn by Bo Private", urls=["https://old.example.org/a"])
    (folder / "names.csv").write_text(f"urn,title\n{MAPS}loaded,Loaded\n")
    by = Actor(owner)

    def redact(words):
        command("redact", "--exact", "--reason", "It is private.", stdin=words)

    return {
        "add": lambda: record(f"{MAPS}b"),
        "update": lambda: record(f"{MAPS}b", update=True, title="Changed"),
        "mint": lambda: mint_names(branch, by, [{}]),
        "load": lambda: command("import_names", folder / "names.csv"),
        "harvest": lambda: run_harvest(source, NO_PROGRESS),
        "move": lambda: command(
            "move_addresses",
            MAPS,
            "https://old.example.org/",
            "https://new.example.org/",
            "--reason=Moved.",
        ),
        "undo": lambda: command("undo_batch", NameBatch.objects.latest("pk").pk),
        "reinstate": lambda: reinstate(gone, by, "Found."),
        "request": lambda: requests.ask_for_name(branch, expert, f"{MAPS}wanted", {}),
        "settings": lambda: upkeep.change_settings(branch, by, title="Maps"),
        "column": lambda: save_column(Column(branch=branch, label="By Cy Private"), by),
        "depositor": lambda: make_depositor(branch, "Archive", is_archive=True),
        "link checks": lambda: set_checks(branch, by, True),
        "delegate": lambda: make_branch(f"{MAPS}sea:", expert),
        "take back": lambda: maintainers.take_back(branch, OPERATOR, "Unused."),
        "redact a name": lambda: redact("Bo Private"),
        "redact a depositor": lambda: redact("Ada Private"),
        "redact a column": lambda: redact("Cy Private"),
        "register": lambda: factories.registered(owner, expert, "ferns"),
    }


def misses_by_writer(folder):
    """Return what the reader has missed of each writer."""
    clock = timezone.now = Clock()
    reader, rivals, numbers = Reader(), [], itertools.count()
    commit = connection.commit

    def newest():
        return [rows.order_by("pk").values_list("pk").last() for rows in FEEDS.values()]

    def commit_late():
        nonlocal before
        if newest() != before:
            before = newest()
            clock.tick()
            rivals.append(in_thread(lambda: record(f"urn:{NID}:rival-{next(numbers)}")))
            rivals[-1].join(0.2)
            in_thread(reader.poll).join()
        commit()

    misses, known = {}, set()
    with Repository(list(Theses(1, prefix=f"{MAPS}t-"))) as repository:
        for name, write in writers(folder, repository).items():
            reader.poll()
            clock.tick()
            before, polls = newest(), len(rivals)
            connection.commit = commit_late
            write()
            connection.commit = commit
            assert len(rivals) > polls, f"“{name}” wrote nothing"
            for rival in rivals:
                rival.join()
            reader.poll()
            misses[name] = sorted(map(str, reader.missed() - known))
            known |= reader.missed()
    return misses
