"""A repository is harvested, goes dark, is covered by its archive, and moves. All by the pages."""

import os
import re

import requests

from tests.harness.repository import Repository, Theses
from tests.harness.waiting import eventually
from tests.harness.web_server import Answer
from tests.sizes import size

PREFIX, COUNT = "urn:nbn:fi-fe", size(120, 10_000)
PAGE = size(50, 500)
# This is the one step that no page can take.
DAYS_PASS = """
    import datetime; from django.db.models import F
    Link.objects.update(failing_since=F("failing_since") - datetime.timedelta(days=4))
"""
WEEK_ENDS = "from namespaces.links.results import mail_changes; mail_changes()"


def with_pages(server):
    """Have it give names that lead to itself. It answers any address with its first page."""
    server.records = Theses(COUNT, PREFIX, f"{server.url}/item/")
    return server


def click(page, label, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=label, exact=True).first.click()


def waits_for(page, words):
    def is_there():
        page.reload()
        return re.search(words, page.inner_text("main"))

    eventually(is_there, 300)
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(
            path=f"{folder}/{re.sub(r'[^a-z]+', '-', words.lower())}.png", full_page=True
        )


def harvested(page, title, server, counts):
    page.goto(f"/branches/{PREFIX}")
    click(page, "Repositories", "link")
    page.fill("[name=title]", title)
    page.fill("[name=source]", server.source)
    page.select_option("[name=format]", "epicur")
    page.set_checked("[name=is_archive]", title == "Archive")
    click(page, "Add the depositor")
    page.get_by_role("button", name="Start harvesting").click(timeout=300_000)
    page.get_by_text(counts).wait_for(timeout=300_000)


def test_a_link_outlives_its_address(instance, visit):
    def resolved():
        session.trust_env = False
        replies = (
            session.get(f"{instance.url}/{PREFIX}{n}", allow_redirects=False)
            for n in (0, COUNT - 1)
        )
        return {reply.headers["Location"].partition("/item/")[0] for reply in replies}

    instance.env["URN_REGISTRY_FETCH_ALLOW"], session = "127.0.0.0/8", requests.Session()
    instance.script(f"make_branch({PREFIX!r}, make_account('owner'))")
    instance.start()
    page = visit("owner")
    with Repository(page_size=PAGE) as archive, Repository(page_size=PAGE) as new:
        with Repository(page_size=PAGE) as old:
            harvested(page, "University", with_pages(old), f"{COUNT:,} created")
            harvested(page, "Archive", with_pages(archive), f"{COUNT:,} updated")
        assert resolved() == {old.url}

        page.goto(f"/branches/{PREFIX}")
        click(page, "Links", "link")
        host = old.url.removeprefix("http://")
        # At a second for each address, the archive would take hours, so it asks for a rest.
        archive.answer = lambda _: Answer(status=503, headers={"Retry-After": "86400"})
        for number, button in enumerate(["Switch link checks on", "Check now", "Check now"], 1):
            click(page, button)
            failed = f"print(Link.objects.filter(failures={number}).count())"
            eventually(lambda failed=failed: int(instance.script(failed)) == COUNT, 300)
            instance.script(DAYS_PASS)
        waits_for(page, rf"{host}\s+{COUNT:,}\s+0\s")
        instance.script(WEEK_ENDS)
        eventually(lambda: f"{host}: {COUNT:,} now broken" in instance.output)
        assert resolved() == {archive.url}

        with_pages(new)
        click(page, host, "link")
        waits_for(page, "refused the connection")
        click(page, "move all its addresses in one step", "link")
        page.fill("[name=new]", new.url)
        page.fill("[name=reason]", "The repository has a new server.")
        click(page, "Preview")
        waits_for(page, f"would move in {COUNT:,} names")
        assert "check whether that has moved too: University" in page.inner_text("main")
        click(page, "Move the addresses")
        waits_for(page, f"have moved in {COUNT:,} names")
        assert resolved() == {new.url}

        page.goto(f"/branches/{PREFIX}")
        click(page, "Repositories", "link")
        click(page, "University", "link")
        click(page, "Change", "link")
        assert page.input_value("[name=source]") == old.source
        page.fill("[name=source]", new.source)
        with page.expect_navigation():
            page.press("[name=source]", "Enter")
        page.get_by_role("button", name="Start harvesting").click(timeout=300_000)
        page.get_by_text(f"0 updated, {COUNT:,} unchanged").wait_for(timeout=300_000)
        page.goto(f"/branches/{PREFIX}")
        click(page, "Figures", "link")
        waits_for(page, r"Resolutions\s+6\b")
