import errno
from datetime import timedelta

import pytest
from django.utils import timezone

from registry.jobs import clearing, defining, leases, process, running
from registry.jobs.models import Job
from tests.pages import text

pytestmark = pytest.mark.django_db


@defining.task("count", "Counting")
def count(progress, to):
    progress.stage("Counting sheep", to)
    progress(to)
    return {"page": "/guide/", "messages": [["success", f"Counted to {to}."]]}


@defining.task("break_down", "Breaking")
def break_down(progress):
    raise ValueError("the spring has snapped")


def taken_elsewhere(job, lease):
    due = timezone.now() + timedelta(seconds=lease)
    Job.objects.filter(pk=job.pk).update(runner="another-machine 7", attempts=1, due=due)
    return Job.objects.get(pk=job.pk)


def test_small_work_is_done_at_once(owner):
    assert running.start(count, owner, to=3).state == "done"


def test_long_work_is_left_to_the_job_process_and_its_page_waits(as_, owner, outsider, monkeypatch):
    monkeypatch.setattr(running, "AT_ONCE_SECONDS", -1)
    address = running.start(count, owner, to=3).get_absolute_url()
    assert as_(outsider).get(address).status_code == 404
    assert as_(owner).get(address)["Refresh"] == "2"
    assert process.run_next()
    assert "Counted to 3." in text(as_(owner).get(address, follow=True))


def test_of_two_who_claim_a_job_one_gets_it():
    job = running.queue(count, to=1)
    same = Job.objects.get()
    assert (leases.claim(job), leases.claim(same)) == (True, False)


def test_a_job_is_taken_from_another_machine_only_once_its_lease_ends():
    job = taken_elsewhere(running.queue(count, to=1), lease=30)
    assert not process.run_next()
    job = taken_elsewhere(job, lease=-1)
    assert process.run_next()
    with pytest.raises(running.Postponed):  # Its first runner was only slow, and must stop.
        running.Progress(job).renew_lease()


def test_a_job_that_kills_each_runner_is_given_up():
    job = taken_elsewhere(running.queue(count, to=1), lease=-1)
    Job.objects.update(deaths=running.MOST_DEATHS - 1)
    process.run_next()
    job.refresh_from_db()
    assert "died 5 times" in job.error


def test_registrars_see_a_job_that_has_failed(as_, owner, registrar):
    job = running.start(break_down, owner)
    assert "spring" not in as_(owner).get(job.get_absolute_url()).text
    assert "/admin/jobs/job/?error__isempty=0" in as_(registrar).get("/admin/").text
    assert "the spring has snapped" in as_(registrar).get("/admin/jobs/job/").text


def test_health_tells_whether_jobs_are_run(client):
    assert client.get("/healthz").json()["jobs"] == "stopped"
    process.beat()
    assert client.get("/healthz").json()["jobs"] == "running"


@defining.must_finish
@defining.task("mend", "Mending")
def mend(progress):
    if progress.job.attempts == 1:
        raise ValueError("the thread has snapped")


@defining.task("fill", "Filling")
def fill(progress):
    progress.note("By then it had filled 3 jars.")
    raise OSError(errno.ENOSPC, "No space left on device")


def finished_owners():
    while process.run_next():
        pass
    return [each.owner for each in Job.objects.order_by("finished")]


def test_accounts_take_turns(owner, outsider):
    for account in (owner, owner, owner, outsider, outsider):
        running.queue(count, account, to=1)
    assert finished_owners() == [owner, outsider, owner, outsider, owner]


def test_an_account_runs_one_job_at_a_time(owner, outsider):
    taken_elsewhere(running.queue(count, owner, to=1), lease=30)
    second, others = (running.queue(count, account, to=1) for account in (owner, outsider))
    assert (process.run_next(), process.run_next()) == (True, False)
    assert (Job.objects.get(pk=second.pk).state, Job.objects.get(pk=others.pk).state) == (
        "waiting",
        "done",
    )


def test_what_must_finish_waits_for_nothing_and_is_never_given_up(owner):
    taken_elsewhere(running.queue(count, owner, to=1), lease=30)
    running.queue(count, owner, to=1)
    job = running.queue(mend, owner)
    clearing.forget_jobs_of(owner)
    assert list(Job.objects.all()) == [job]
    assert (process.finish_next(), process.finish_next()) == (True, False)  # It pauses.
    job.refresh_from_db()
    assert (job.state, "snapped" in job.error) == ("waiting", True)

    taken_elsewhere(job, lease=-1)
    Job.objects.update(deaths=running.MOST_DEATHS)
    process.finish_next()
    Job.objects.update(due=timezone.now())
    process.finish_next()
    assert Job.objects.get().state == "done"


def test_a_full_disk_is_named_with_how_much_was_done(as_, owner):
    page = text(as_(owner).get(running.start(fill, owner).get_absolute_url()))
    assert "needs room in the temporary folder" in page
    assert "By then it had filled 3 jars." in page
