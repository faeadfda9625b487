"""The server and the job process on a later Python, whose defaults for processes differ."""

import os

import pytest
import requests

from tests.harness.waiting import eventually

from .test_jobs import queue_the_load

PYTHON = os.environ.get("NEWEST_PYTHON")  # It needs the packages in requirements.txt.


@pytest.mark.once
@pytest.mark.skipif(not PYTHON, reason="NEWEST_PYTHON names no other interpreter")
def test_it_serves_runs_a_job_and_sends_mail(instance):
    queue_the_load(instance, 100)
    instance.script("""
        from django.core.mail import send_mail
        send_mail("Hello", "From the outbox", None, ["a@example.org"])
    """)
    instance.manage = [PYTHON, "-m", "tests.harness.manage"]
    job_process = eventually(instance.start(workers=2).job_process)

    last = f"{instance.url}/urn:example:000099"
    eventually(lambda: requests.get(last, allow_redirects=False).status_code == 303)
    eventually(lambda: "From the outbox" in instance.output)
    assert instance.job_process() == job_process
    assert "Traceback" not in instance.output
