import json
import os
from contextlib import suppress

import requests

from tests.factories import TEXTS
from tests.harness.waiting import eventually

from .installations import both_databases, installation, needs_postgresql
from .people import AUDIT, Person

SHORTCUTS = ["uri-res/N2L?", "api/v1/urns/check/?urn="]


def health(person):
    return person.session.get(f"{person.url}/healthz")


def assert_clear_503(reply):
    assert reply.status_code == 503
    assert "database" in reply.text
    assert reply.headers["Retry-After"]


@needs_postgresql
def test_the_database_is_away(tmp_path):
    with installation("postgresql", tmp_path) as (instance, cluster):
        owner = Person(instance.start().url, "owner")
        form = owner.open("/requests/new/")
        instance.script('make_branch("urn:example:"); record("urn:example:a")')
        shortcuts = [f"{instance.url}/{path}urn:example:a" for path in SHORTCUTS] * 3
        assert all(requests.get(url, allow_redirects=False).ok for url in shortcuts)
        cluster.stop()
        for url in shortcuts:
            assert_clear_503(requests.get(url))
        assert_clear_503(owner.press(form, "Submit for review", nid="herbarium", **TEXTS))
        assert_clear_503(owner.session.get(f"{instance.url}/api/v1/nids/"))
        assert_clear_503(health(owner))
        refused = instance.run("export_names", "urn:example:", check=False)
        assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
        cluster.start()
        eventually(lambda: health(owner).ok)
        assert all(requests.get(url, allow_redirects=False).ok for url in shortcuts)
        assert instance.api("requests/")["count"] == 0
        assert owner.press(form, "Submit for review", nid="herbarium", **TEXTS).status_code == 302
        assert "Traceback" not in instance.output


@needs_postgresql
def test_the_connection_is_cut_at_any_point_of_a_request(tmp_path):
    with installation("postgresql", tmp_path) as (instance, _):
        printed = instance.script("""
            from tests.drills.cut_connections import statuses_of_each_action
            print(json.dumps(statuses_of_each_action()))
        """)
    seen = json.loads(printed.splitlines()[-1])
    print(f"\nStatuses with the connection cut: {seen}")
    assert {action: set(counts) for action, counts in seen.items()} == {
        "submit": {"302", "503"},
        "register": {"302", "503"},
        "mint": {"200", "503"},
    }


@both_databases
def test_the_disk_is_full(database, small_disk, tmp_path):
    with installation(database, small_disk) as (instance, _):
        instance.log = tmp_path / "serve.log"
        owner = Person(instance.start().url, "owner")
        filler = small_disk / "filler"
        with suppress(OSError), filler.open("wb", buffering=0) as file:
            while True:
                file.write(bytes(2**16))

        # Pages that a database has already set aside may take the first few.
        accepted = []
        for number in range(200):
            typed = TEXTS | {"nid": f"nid{number}", "purpose": os.urandom(20_000).hex(" ")}
            reply = owner.press(owner.open("/requests/new/"), "Submit for review", **typed)
            if reply.status_code != 302:
                break
            accepted.append(typed["nid"])
        assert_clear_503(reply)
        # A check that meets a chore's lock cannot try to write, and answers 200.
        checks = (health(owner) for _ in range(100))
        assert_clear_503(next(check for check in checks if not check.ok))
        assert len(instance.api("nids/")) == 106

        filler.unlink()
        eventually(lambda: health(owner).ok)
        owner.submit(nid="afterwards")
        stored = [each["nid"] for each in instance.api("requests/")["results"]]
        assert stored[::-1] == [*accepted, "afterwards"]
        instance.script(AUDIT)
