import json
import signal
import subprocess

import requests

from tests.harness.instance import MANAGE, ROOT
from tests.harness.waiting import eventually
from tests.sizes import ROUNDS

from .installations import both_databases, installation
from .programs import exported
from .test_races import at_once

PEOPLE = """
    from namespaces.rights import Actor
    from namespaces.names.writing.minting import mint_names
    from namespaces.refusals import Refused
    owner, rival, expert = (
        Account.objects.get(display_name=name) for name in ("Owner", "Rival", "Expert")
    )
"""
SET_UP = """
    abnf = 'NSS = 1*ALPHA ":" 1*( DIGIT / "-" )'
    sheets = registered(owner, expert, "sheets", abnf=abnf, equivalence="lowercase")
    Branch.objects.update(mint="a:{sequence}")
    request = revision_of(sheets, owner, equivalence="lowercase\\nignore-characters NSS -")
    workflow.take_position(request, expert, Stance.APPROVE)
"""
ASSIGN = """
    print("ready", flush=True), input()
    for number in range(1, {count}):
        own = {spelling}.format(number)
        for urn in (own, own.lower().replace("a:", "b:"), None):
            title = f"{me} {{number}} {{urn}}"
            try:
                if urn:
                    record(urn, Actor(owner), title=title)
                else:
                    (urn,) = mint_names(Branch.objects.first(), Actor(owner), [{{"title": title}}])
            except Refused:
                continue
            print(json.dumps([urn, title]))
"""
INTERFERE = """
    import time
    print("ready", flush=True), input()
    while Name.objects.count() < 10:
        time.sleep(0.01)
    make_branch("urn:sheets:b:", rival)
    handed_over = Name.objects.under("urn:sheets:b:").count()
    workflow.register(Request.objects.open().get(), expert, "Hyphens no longer count.")
    print(handed_over)
"""
AUDIT = """
    from namespaces.names.writing.rows import key_and_fault
    from namespaces.names.snapshot import NamespaceSnapshot
    matcher = NamespaceSnapshot.read("sheets").matcher
    assert Name.objects.filter(urn__contains="-").exclude(key__contains="-").exists()
    for name in Name.objects.all():
        assert (name.key, name.lookup_key) == (key_and_fault(name.urn, "sheets", matcher)[0], None)
        assert name.history.count() == 1
"""


@both_databases
def test_processes_race_for_names_while_a_branch_and_the_rules_change(database, tmp_path):
    with installation(database, tmp_path) as (instance, _):
        instance.script(PEOPLE + SET_UP)
        spellings = ["urn:sheets:a:{}", "urn:sheets:A:{}", "urn:sheets:a:0-{}"]
        scripts = [
            ASSIGN.format(me=me, spelling=repr(spelling), count=10 * ROUNDS)
            for me, spelling in enumerate(spellings)
        ]
        processes = [instance.spawn_script(PEOPLE + each) for each in (*scripts, INTERFERE)]
        assert [process.stdout.readline() for process in processes] == ["ready\n"] * 4
        *outputs, handed_over = (
            out for out, _ in at_once(*((p.communicate, "\n") for p in processes))
        )
        assert [process.returncode for process in processes] == [0] * 4

        acknowledged = [tuple(json.loads(line)) for out in outputs for line in out.splitlines()]
        assert sorted(acknowledged) == sorted(exported(instance, "urn:sheets:").items())
        assert sum(":b:" in urn for urn, _ in acknowledged) == int(handed_over)
        instance.script(AUDIT)


@both_databases
def test_a_load_that_is_killed_is_finished_by_running_it_again(database, tmp_path):
    names = {f"urn:example:{number:06}": f"Item {number}" for number in range(20_000)}
    file = tmp_path / "names.csv"
    file.write_text("urn,title\n" + "".join(f"{urn},{title}\n" for urn, title in names.items()))
    with installation(database, tmp_path) as (instance, _):
        instance.run("add_branch", "urn:example:", "--maintainer", "owner@example.org")
        instance.start()
        load = subprocess.Popen([*MANAGE, "import_names", file], env=instance.env, cwd=ROOT)
        first = eventually(lambda: instance.api("urns/check/?urn=urn:example:000000")["name"])
        load.kill()
        assert load.wait() == -signal.SIGKILL
        kept = exported(instance, "urn:example:")
        assert first["urn"] in kept
        assert kept.items() < names.items()

        report = instance.run("import_names", file).stdout
        assert f"{len(names) - len(kept):,} created, 0 updated, {len(kept):,} unchanged" in report
        download = requests.get(
            f"{instance.url}/api/v1/names/?under=urn:example:", headers={"Accept": "text/csv"}
        )
        assert "Content-Length" not in download.headers
        assert download.text.count("urn:example:") == len(names)
        instance.script("assert HistoryEntry.objects.exclude(name=None).count() == 20_000")


@both_databases
def test_a_change_shows_on_every_worker(database, tmp_path):
    with installation(database, tmp_path) as (instance, _):
        instance.script("""
            make_branch("urn:example:")
            record("urn:example:a", urls=["https://example.org/old"])
        """)
        address = f"{instance.start(workers=2).url}/uri-res/N2L?urn:example:a"

        def answers():
            replies = [requests.get(address, allow_redirects=False) for _ in range(20)]
            return {(each.status_code, each.headers.get("Location")) for each in replies}

        assert answers() == {(303, "https://example.org/old")}
        instance.script('record("urn:example:a", update=True, urls=["https://example.org/new"])')
        assert answers() == {(303, "https://example.org/new")}
        instance.script('record("urn:example:a", update=True, state="withdrawn", reason="Lost.")')
        assert answers() == {(410, None)}
