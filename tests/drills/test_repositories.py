"""Other people's clients and providers, against the real server. All of it is on loopback."""

import subprocess
import threading

import oai_repo
import pytest
import requests
from dnb_urn_service import DNBUrnServiceRESTClient
from lxml import etree
from sickle import Sickle

from tests.harness import migrated
from tests.harness.repository import Repository, Theses, dublin_core
from tests.harness.waiting import eventually
from tests.harness.web_server import Answer, WebServer

PREFIX = "urn:nbn:de:example-"
LOOPBACK = {"URN_REGISTRY_FETCH_ALLOW": "127.0.0.0/8"}


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


def with_branch(instance):
    instance.env |= LOOPBACK
    instance.script(f"make_branch({PREFIX!r}, make_account('owner')); make_account('north')")
    return instance


def add_source(instance, url, source_format="epicur"):
    instance.run(
        "add_depositor", PREFIX, "--title", "A", "--harvest", url, "--format", source_format
    )


def resolved(instance, urn):
    reply = requests.get(f"{instance.url}/{urn}", allow_redirects=False)
    return reply.status_code, reply.headers.get("Location")


def test_the_dnbs_client_creates_reads_updates_and_sets_a_successor(instance):
    user = "north@example.org"
    with_branch(instance).run("add_depositor", PREFIX, "--title", "North", "--account", user)
    token = instance.run("add_token", user).stdout.strip()
    client = DNBUrnServiceRESTClient(user, token, PREFIX, url=f"{instance.start().url}/v2/")
    old, new = f"{PREFIX}17", f"{PREFIX}25"
    assert [client.create_urn("https://example.org/a", urn) for urn in (old, new)] == [old, new]
    assert (client.check_if_registered(old), client.get_urn(old)) == (old, "https://example.org/a")
    client.patch_urls(old, [{"url": "https://example.org/b", "priority": 10}])
    client.create_successor(old, new)
    assert resolved(instance, old) == (303, "https://example.org/b")
    assert instance.api(f"names/lookup/?urn={old}")["successor"] == new


def test_sickle_and_a_second_instance_harvest_the_first_whole(instance, tmp_path):
    with_branch(instance).script(f"""
        rows = [{{"urn": f"{PREFIX}{{n}}", "urls": [f"https://example.org/{{n}}.pdf?a&b"]}}
                for n in range(1_200)]
        write_names(rows, OPERATOR)
        record("{PREFIX}7", update=True, state="withdrawn", reason="Lost.")
    """)
    source = f"{instance.start().url}/oai"
    for prefix, method in [("oai_dc", "GET"), ("epicur", "POST")]:
        records = list(Sickle(source, http_method=method).ListRecords(metadataPrefix=prefix))
        assert len({each.header.identifier for each in records}) == len(records) == 1_200
        assert [each.header.identifier for each in records if each.deleted] == [f"{PREFIX}7"]
    with migrated.sqlite_instance(tmp_path / "second") as second:
        add_source(with_branch(second), source)
        assert "1,199 created" in second.run("harvest").stdout
        second.start()
        for number in range(0, 1_200, 50):
            assert resolved(second, f"{PREFIX}{number}") == resolved(instance, f"{PREFIX}{number}")
        first, copy = (
            each.run("export_names", PREFIX).stdout.splitlines() for each in (instance, second)
        )
    addresses = [{tuple(line.split(",")[:4]) for line in each} for each in (first, copy)]
    assert {each[3] for each in addresses[0] ^ addresses[1]} == {"withdrawn"}


class Library(oai_repo.DataInterface):
    limit, identifiers = 10, [f"oai:example.org:{number}" for number in range(25)]

    def get_identify(self):
        days = {"earliest_datestamp": "2020-01-01", "granularity": "YYYY-MM-DD"}
        contact = {"base_url": "https://example.org/oai", "admin_email": ["oai@example.org"]}
        return oai_repo.Identify("Library", deleted_record="no", **days, **contact)

    def is_valid_identifier(self, identifier):
        return identifier in self.identifiers

    def get_metadata_formats(self, identifier=None):
        return [
            oai_repo.MetadataFormat(
                "oai_dc", "https://example.org/dc.xsd", "https://example.org/dc"
            )
        ]

    def get_record_header(self, identifier):
        return oai_repo.RecordHeader(identifier, "2020-01-02")

    def get_record_metadata(self, identifier, metadataprefix):
        number = identifier.rpartition(":")[2]
        return etree.fromstring(dublin_core(f"{PREFIX}{number}", f"https://example.org/{number}"))

    def get_record_abouts(self, identifier):
        return []

    def list_identifiers(
        self, prefix, filter_from=None, filter_until=None, filter_set=None, cursor=0
    ):
        found = [] if filter_from else self.identifiers
        return found[cursor : cursor + self.limit], len(found), None


def test_a_provider_that_others_wrote_is_harvested(instance):
    provider = oai_repo.OAIRepository(Library())
    with WebServer(lambda asked: Answer(bytes(provider.process(dict(asked.query))))) as server:
        add_source(with_branch(instance), f"{server.url}/oai", "oai_dc")
        assert "25 records: 25 created" in instance.run("harvest").stdout
        assert "0 records" in instance.run("harvest").stdout
    assert len(server.asked) == 4


def test_killing_a_harvest_loses_nothing_and_repeats_nothing(instance):
    reached, kills = threading.Semaphore(0), [300, 1_100, 1_900]

    def meddle(start, page):
        if kills and start >= kills[0]:
            kills.pop(0)
            reached.release()
        return page

    with Repository(Theses(3_000, PREFIX), 100) as repository:
        repository.meddle = meddle
        add_source(with_branch(instance), repository.source)
        for _ in kills.copy():
            command = [*instance.manage, "harvest"]
            with subprocess.Popen(command, env=instance.env, cwd=instance.code) as harvest:
                assert reached.acquire(timeout=120)
                harvest.kill()
        instance.run("harvest")
    counts = instance.script("""
        created = sum(each.counts.get("created", 0) for each in HarvestRun.objects.all())
        print(Name.objects.count(), HistoryEntry.objects.exclude(name=None).count(), created)
    """)
    assert counts.split() == ["3000"] * 3
    assert len(repository.asked) <= 30 + 3 * 9  # A kill costs only the pages of one step.


def test_sources_that_wait_hold_up_no_other(instance):
    wait = Answer(status=503, headers={"Retry-After": "600"})
    with WebServer(lambda _: wait) as busy, Repository(Theses(1, PREFIX)) as good:
        addresses = [*(f"{busy.url}/{number}" for number in range(5)), good.source]
        with_branch(instance).script(f"""
            from django.utils import timezone
            branch = Branch.objects.get(prefix={PREFIX!r})
            for address in {addresses!r}:
                made = make_depositor(branch, address, source=address, format="epicur")
                Depositor.objects.filter(pk=made.pk).update(due=timezone.now())
            from namespaces.harvesting.queueing import queue_due_harvest
            queue_due_harvest()
        """)
        instance.start()
        eventually(lambda: resolved(instance, f"{PREFIX}0")[0] == 303)
        eventually(lambda: len(busy.asked) == 5)
