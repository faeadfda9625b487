"""A takedown that has begun is finished, and leaves the passage in none of SQLite's files."""

import sqlite3
import subprocess
from contextlib import closing

from tests.harness.instance import MANAGE, ROOT
from tests.harness.migrated import sqlite_instance
from tests.harness.waiting import eventually
from tests.sizes import ROUNDS

PHONE = "+44 161 496 0123"
COUNT = 500 * ROUNDS


def load(instance, count):
    rows = "".join(f"urn:example:{n:06},Ring {PHONE}\n" for n in range(count))
    instance.run("add_user", "owner@example.org")
    instance.run("add_branch", "urn:example:", "--maintainer", "owner@example.org")
    instance.run("import_names", "-", input=f"urn,title\n{rows}")


def title_of(instance, number):
    return instance.api(f"names/lookup/?urn=urn:example:{number:06}")["title"]


def start_redacting(instance):
    command = [*MANAGE, "redact", "--reason", "Private."]
    output = (instance.folder / "redact.log").open("w")
    with output:
        process = subprocess.Popen(
            command, env=instance.env, cwd=ROOT, stdin=subprocess.PIPE, stdout=output
        )
    with process.stdin:
        process.stdin.write(PHONE.encode())
    return process


def test_the_server_finishes_a_command_that_was_killed(instance):
    load(instance, COUNT)
    instance.start(options=["--no-jobs"])
    with start_redacting(instance) as command:
        eventually(lambda: title_of(instance, 0) == "Ring [redacted]")
        command.kill()
    assert title_of(instance, COUNT - 1) == f"Ring {PHONE}"

    instance.stop()
    instance.start()
    instance.script(f"""
        from registry.jobs.models import Job
        from tests.harness.waiting import eventually
        eventually(lambda: not Job.objects.filter(finished=None).exists(), 300)
        assert Name.objects.filter(title="Ring [redacted]").count() == {COUNT}
        assert HistoryEntry.objects.filter(action="withheld").count() == {COUNT}
        assert Event.objects.filter(action="redact").count() == 1
    """)


def test_it_is_called_gone_only_when_no_file_holds_it(tmp_path):
    def files_holding_it():
        files = (tmp_path / "data").glob("registry.sqlite3*")
        return [each.name for each in files if b"496 0123" in each.read_bytes()]

    with sqlite_instance(tmp_path) as instance:
        instance.start()
        with closing(sqlite3.connect(tmp_path / "data/registry.sqlite3")) as reader:
            # As a backup does, this keeps the log from being emptied.
            reader.executescript("BEGIN; SELECT count(*) FROM namespaces_name")
            load(instance, 20)
            command = start_redacting(instance)
            waiting = "SELECT 1 FROM jobs_job WHERE stage LIKE 'Waiting%' AND finished IS NULL"
            with closing(sqlite3.connect(tmp_path / "data/registry.sqlite3")) as watcher:
                eventually(lambda: watcher.execute(waiting).fetchall())
            assert title_of(instance, 19) == "Ring [redacted]"
            assert command.poll() is None
        assert command.wait(120) == 0
        assert "so it is gone" in (tmp_path / "redact.log").read_text()
        assert files_holding_it() == []


def test_a_backup_finishes_what_a_stopped_server_left(instance):
    instance.script(f"""
        from namespaces.takedown.passages.finding import Passage
        from namespaces.takedown.redaction import confirm
        from namespaces.takedown.search import survey
        from registry.jobs.running import NO_PROGRESS
        make_branch("urn:example:", contact="{PHONE}", title="By Pat Example")
        for words in ("Pat Example", "{PHONE}"):
            found = survey(Passage(words), OPERATOR, NO_PROGRESS)
            job = confirm(words, OPERATOR, "Private.", found.places.listed)
        job.sealed_arguments = ""  # The second one fails.
        job.save()
    """)
    done = instance.run("backup", instance.folder / "backup")
    saved = (instance.folder / "backup").read_text()
    assert "Pat Example" not in saved
    assert PHONE in saved
    assert done.stderr.count("may hold a passage") == 1
