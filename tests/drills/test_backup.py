import os
import shutil

from tests.harness.instance import Instance
from tests.harness.migrated import migrated_cluster, sqlite_instance
from tests.harness.waiting import eventually

from .installations import installation, needs_postgresql
from .people import AUDIT, Traffic
from .programs import Minting

NEXT_NUMBER = """
    last = Namespace.objects.filter(kind="informal").count()
    owner, expert = make_account("late"), Account.objects.get(role="expert")
    assert registered(owner, expert, kind="informal").nid == f"urn-{last + 1}"
"""


def rows(path):
    return path.read_bytes().splitlines()[1:]


def back_up_during_writes(instance, path):
    minting = Minting(instance, "{sequence}")
    with Traffic(instance.start().url).flowing() as traffic, minting.flowing():
        eventually(lambda: traffic.registrations > 2 and minting.acknowledged)
        promised = dict(traffic.stage), list(minting.acknowledged)
        instance.run("backup", path)
    instance.stop()
    traffic.stage, minting.acknowledged = promised
    return traffic, minting


@needs_postgresql
def test_sqlite_to_postgresql_and_back(tmp_path):
    first, second, copy = (tmp_path / name for name in ("first", "second", "copy"))
    with installation("sqlite", tmp_path) as (original, _):
        traffic, minting = back_up_during_writes(original, first)

    with migrated_cluster() as cluster, Instance(tmp_path / "b", cluster.url) as moved:
        moved.run("restore", "--keep-tokens", first)
        moved.run("backup", copy)
        assert rows(copy) == rows(first)
        traffic.check_against(moved.start())
        minting.check_against(moved)
        moved.stop()
        traffic, minting = back_up_during_writes(moved, second)

    with sqlite_instance(tmp_path / "c") as returned:
        returned.run("restore", "--keep-tokens", second)
        returned.run("backup", copy)
        assert rows(copy) == rows(second)
        traffic.check_against(returned.start())
        minting.check_against(returned)
        returned.script(NEXT_NUMBER + AUDIT)


def test_a_full_disk_gives_a_plain_message_and_leaves_nothing(instance, small_disk, tmp_path):
    instance.script("""
        make_branch("urn:example:")
        rows = [{"urn": f"urn:example:{n}", "title": "x" * 500} for n in range(5000)]
        write_names(rows, OPERATOR)
    """)
    instance.run("backup", tmp_path / "whole")
    with (small_disk / "filler").open("wb") as filler:  # It leaves room for an empty database.
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(small_disk).free - 3 * 2**20)

    done = instance.run("backup", small_disk / "backup", check=False)
    assert done.returncode == 1
    assert "No space left on device" in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert [each.name for each in small_disk.iterdir()] == ["filler"]

    target = Instance(small_disk)
    done = target.run("restore", tmp_path / "whole", check=False)
    assert "disk is full" in done.stderr
    assert len(done.stderr.splitlines()) == 1
    (small_disk / "filler").unlink()
    assert "Restored" in target.run("restore", tmp_path / "whole").stdout
