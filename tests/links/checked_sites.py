"""The steps that the tests of link checks share."""

import datetime

from django.core.management import call_command
from django.db.models import F

from namespaces.models import Link
from registry.jobs import process
from registry.jobs.models import Job
from tests.factories import record
from tests.harness.web_server import Answer

PREFIX, URN = "urn:example:", "urn:example:0"


def to(target):
    return Answer(status=302, headers={"Location": target})


def page(text):
    return Answer(text, headers={"Content-Type": "text/html"})


def names_at(*urls):
    for number, url in enumerate(urls):
        record(f"{PREFIX}{number}", urls=[url])


def check(days_later=0):
    Link.objects.update(failing_since=F("failing_since") - datetime.timedelta(days=days_later))
    call_command("check_links", PREFIX)
    return list(Link.objects.order_by("name", "pk").values_list("health", flat=True))


def check_for_a_week():
    check(), check(4)
    return check(4)


def pages_asked(server):
    return [each.path for each in server.asked if each.path != "/robots.txt"]


def run_jobs():
    while process.run_next() or process.fetch_next():
        pass
    assert not Job.objects.exclude(error="").exists()
