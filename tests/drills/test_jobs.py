"""Long work outlives the process that runs it."""

import subprocess
from contextlib import ExitStack, contextmanager

import requests

from tests.harness.instance import MANAGE, ROOT
from tests.harness.waiting import eventually
from tests.sizes import ROUNDS

from .people import ACCOUNTS, Person
from .programs import exported

COUNT = 6_000 * ROUNDS


@contextmanager
def job_process(instance):
    with subprocess.Popen([*MANAGE, "work"], env=instance.env, cwd=ROOT) as process:
        try:
            yield process
        finally:
            process.terminate()


def health(instance):
    return requests.get(f"{instance.url}/healthz").json()["jobs"]


def queue_the_load(instance, count=COUNT):
    """Leave the load to a job process, as its page does with a file that takes too long."""
    return instance.script(
        ACCOUNTS
        + f"""
import io
from namespaces.lists import uploads
from registry.jobs import running
owner = Account.objects.get(display_name="Owner")
branch = make_branch("urn:example:", owner)
running.AT_ONCE_SECONDS = 1_000
lines = ["urn,title", *("urn:example:%06d,Item" % n for n in range({count}))]
upload, _ = uploads.receive(branch, owner, io.BytesIO("\\n".join(lines).encode()))
running.AT_ONCE_SECONDS = 0
print(uploads.confirm(upload, skips=False).get_absolute_url(), end="")
"""
    )


def require_loaded_once(instance, owner, address):
    page = eventually(lambda: "Refresh" not in (seen := owner.open(address)).headers and seen, 300)
    assert f"The file is loaded: {COUNT:,} names added" in page.text
    assert len(exported(instance, "urn:example:")) == COUNT
    instance.script(f"assert HistoryEntry.objects.exclude(name=None).count() == {COUNT}")


def test_a_job_whose_process_is_killed_is_taken_up_again(instance):
    address = queue_the_load(instance)
    runner = eventually(instance.start().job_process)
    eventually(lambda: instance.api("urns/check/?urn=urn:example:000000")["name"])
    instance.kill_worker(runner)
    assert not instance.api(f"urns/check/?urn=urn:example:{COUNT - 1:06}")["name"]
    # Signing in waits for the load's lock, so before the kill it could outlast the whole load.
    owner = Person(instance.url, "owner")
    require_loaded_once(instance, owner, address)


def test_a_job_waits_for_a_process_and_two_run_it_once(instance):
    address = queue_the_load(instance)
    owner = Person(instance.start(options=["--no-jobs"]).url, "owner")
    assert health(instance) == "stopped"
    assert "No job process" in owner.open(address).text
    with ExitStack() as stack:
        for _ in range(2):
            stack.enter_context(job_process(instance))
        require_loaded_once(instance, owner, address)
        assert health(instance) == "running"
    # The first attempt was the page's own, which gave the job up.
    instance.script('assert Account.objects.get(display_name="Owner").jobs.last().attempts == 2')
