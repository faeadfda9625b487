"""A request's pages, replies and mail stay bounded, however it grows."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from namespaces import workflow
from namespaces.models import Comment, Event
from namespaces.presenting.requests import changed_fields
from registry.outbox.models import Message
from tests.factories import make_account, resubmit, submitted
from tests.pages import html

pytestmark = [pytest.mark.slow, pytest.mark.once]


def test_a_long_discussion_comes_in_pages(client, owner):
    request = submitted(owner)
    for number in range(30):
        workflow.comment(request, owner, f"Remark {number}. " + "x" * 19_000)
    seen, links = [], [""]
    while links:
        page = client.get(request.get_absolute_url() + links[0].partition("#")[0])
        assert len(page.content) < 300_000
        seen += html(page).xpath("//ol[@class='timeline']/li/@id")
        links = html(page).xpath("//a[@rel='prev']/@href")
    assert len(seen) == len(set(seen)) == 31


def test_300_long_comments_in_threads_give_bounded_pages(as_, owner, expert):
    request = submitted(owner)
    long = workflow.suggest(request, expert, "purpose", "dried", quote="pressed")
    workflow.reply(long, owner, "Why")
    base = request.get_absolute_url()
    pages = [
        (as_(owner), address) for address in (base, f"{base}edit/", long.get_absolute_url())
    ] + [(as_(expert), f"/admin/namespaces/request/{request.pk}/change/")]

    def queries():
        for client, address in pages:
            client.get(address)
            with CaptureQueriesContext(connection) as made:
                assert len(client.get(address).content) < 400_000
            yield len(made)

    before = list(queries())
    for number in range(300):
        thread = long if number % 2 else None
        said = {"text": f"{number} " + "x" * 19_000, "fields": [] if thread else ["syntax"]}
        comment = Comment.objects.create(round=long.round, author=expert, markup="markdown", **said)
        Event.objects.create(
            request=request,
            round=long.round,
            actor=expert,
            action="comment",
            comment=comment,
            thread=thread,
        )
    assert all(now <= then for now, then in zip(queries(), before, strict=True))
    client, links, replies = as_(owner), [long.get_absolute_url()], 0
    assert "more threads than fit" in client.get(base).text
    while links:
        page = html(client.get(links[0]))
        replies += len(page.find_class("byline")) - 1
        links = page.xpath("//a[@rel='prev']/@href")
    assert replies == 151


def test_the_api_gives_large_rounds_in_pages(client, owner):
    request = submitted(owner)
    assert client.get(f"/api/v1/requests/{request.pk}/").json()["next"] is None
    for letter in "abcd":
        resubmit(
            request,
            **dict.fromkeys(
                ["purpose", "assignment", "interoperability", "documentation"], letter * 99_000
            ),
        )
    rounds, events, address = [], [], f"/api/v1/requests/{request.pk}/"
    while address:
        reply = client.get(address)
        assert len(reply.content) < 1_500_000
        rounds += [each["number"] for each in reply.json()["rounds"]]
        events += [each["round"] for each in reply.json()["events"]]
        address = reply.json()["next"]
    assert rounds == events == [1, 2, 3, 4, 5]


def test_two_rounds_are_compared_once_and_shown_abridged(client, owner, monkeypatch):
    request = submitted(owner, purpose="same old " * 10_000)
    resubmit(request, purpose="same new " * 10_000)
    calls, diff_words = [], changed_fields.diff_words
    monkeypatch.setattr(changed_fields, "diff_words", lambda *a: calls.append(1) or diff_words(*a))
    pages = [client.get(request.get_absolute_url()) for _ in range(2)]
    assert len(calls) == 1
    assert "More has changed" in html(pages[1]).find_class("diff")[0].text_content()


def test_mail_grows_in_step_with_the_rivals(db):
    for number in range(12):
        submitted(make_account(f"rival{number}"))
    assert Message.objects.count() <= 3 * 12


def test_mail_for_a_comment_goes_to_the_latest_commenters_only(owner):
    request = submitted(owner)
    for number in range(25):
        Message.objects.all().delete()
        workflow.comment(request, make_account(f"reader{number}"), "Hello.")
    assert Message.objects.count() == 20
    assert Message.objects.filter(recipient=owner.email).exists()
