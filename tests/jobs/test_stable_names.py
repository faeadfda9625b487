"""A job that was stored by one release is run by the next."""

import inspect

import pytest

from namespaces.models import Branch
from registry.database.sealing import seal
from registry.jobs import defining, process, running
from registry.jobs.models import Job
from tests.factories import make_branch

# What version 0.1 stored for each task, with the keywords. Lines are added, and never changed.
STORED = {
    "namespaces.names.branches.narrowing.try_and_narrow": "back page",
    "namespaces.names.bulk.undoing.undo_in_branch": "batch branch account reason back",
    "namespaces.names.bulk.uploads.check_upload": "ticket back choices",
    "namespaces.names.bulk.uploads.load_upload": "ticket back skips reason",
    "namespaces.names.links.checking.check_task": "",
    "namespaces.names.links.moving.move_task": "branch account limit batch old new reason back",
    "namespaces.names.links.watching.forget_task": "branch",
    "namespaces.names.links.watching.sweep_task": "branch is_due was_on",
    "namespaces.names.rekeying.rule_changes.rekey": "nid",
    "namespaces.names.sources.runs.harvest_task": "depositor back",
    "namespaces.takedown.redaction.search_task": "by words reason back",
    "namespaces.takedown.redaction.take_down_task": "by words reason parts back only",
    "namespaces.workflow.requests.long_moves.register_revision": "number by note seen back",
    "namespaces.workflow.requests.long_moves.submit_revision": "number by note edition back",
}


@pytest.mark.parametrize("stored", STORED)
def test_a_released_task_still_takes_its_keywords(stored):
    function = defining.task_of(Job(task=stored))
    keywords = dict.fromkeys(STORED[stored].split())
    assert inspect.signature(function).bind(running.NO_PROGRESS, **keywords)


def test_a_job_runs_wherever_its_module_used_to_be(owner):
    make_branch("urn:example:", owner)
    arguments = seal({"branch": Branch.objects.get().pk})
    Job.objects.create(task="an.older.module.forget_task", sealed_arguments=arguments)
    assert process.run_next()
    assert Job.objects.get().state == "done"


@pytest.mark.django_db
def test_a_job_of_an_unknown_task_fails_and_says_so():
    Job.objects.create(task="polish", sealed_arguments=seal({}))
    assert process.run_next()
    assert "no task named polish" in Job.objects.get().error
