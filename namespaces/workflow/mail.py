"""Write the mail about an event on a request or a namespace.

The mail goes to the outbox in the caller's transaction, so an action that is rolled back sends
nothing. All mail about one request forms one conversation in a mail program. A `thread` below is a
thread of comments on the request's page.

An expert often comments several times and then decides. The outbox holds back the mail about those
steps for a while, and joins it into one message for each reader.
"""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string

from namespaces.models import Action, Comment, Event, Namespace, Request, Stance, State, Track
from namespaces.models.comment import TOPICS
from namespaces.models.event import REVIEWERS
from namespaces.models.thread import STARTS_THREAD
from namespaces.rights import lacks_approvals
from registry.accounts.models import Account
from registry.outbox.backend import enqueue
from registry.outbox.compose import write_to
from registry.outbox.models import Message
from urnkit.registration import write_template

from .discussion.unchanged import asked_but_unchanged
from .mail_readers import DISCUSSION_ACTIONS, readers_of, whoever_must_act
from .requests.next_move import has_next_move

# The mail about a submission has the template's text, unless that is longer than this.
MOST_TEMPLATE_CHARACTERS = 100_000
# How long the mail of an unfinished review waits for the expert's next step.
REVIEW_PAUSE = timedelta(minutes=30)


def announce(request: Request, event: Event) -> None:
    """Queue the mail about an event on a request, with one message for each reader."""
    if event.action in (Action.WITHHOLD, Action.APPLY):
        return
    context: dict[str, Any] = {"event": event, "thread": _thread_of(request, event)}
    if event.action == Action.SUBMIT:
        round = request.round
        context["template"] = write_template(round.template, round.title, round.proposed_rules)
        # These are the fields in which experts asked for changes that this round has not made.
        context["unchanged"] = [field.label for field in asked_but_unchanged(request, round)]
        if settings.LIST_ADDRESS:  # The mailing list gets the whole template, however long.
            _compose(request, settings.LIST_ADDRESS, "mail/event.txt", context, event).send()
        if len(context["template"]) > MOST_TEMPLATE_CHARACTERS:
            context["template"] = "The template is too long to send to each reader."
    if event.action == Action.REQUEST_CHANGES:
        # The fields that the expert ticked are named apart from those that only have a remark.
        ticked = event.comment.fields if event.comment else []
        remarked = request.round.fields_needing_work()
        context["needs_work"] = [TOPICS[key] for key in ticked]
        context["commented_on"] = [TOPICS[key] for key in remarked if key not in ticked]
    context["is_unfinished"] = _leaves_review_unfinished(request, event)
    delay = REVIEW_PAUSE if context["is_unfinished"] else timedelta()
    digest_key = _digest_key(request, event)
    for reader in sorted(readers_of(request, event), key=lambda account: account.pk):
        own_context = context | {
            "reader": reader,
            "is_author": request.is_written_by(reader),
            # A request has a `due` date only while it waits for the experts or a registrar.
            "is_readers_move": request.due is not None and has_next_move(reader, request),
        }
        message = _compose(request, reader.email, "mail/event.txt", own_context, event)
        enqueue(message, digest_key, delay)


def _thread_of(request: Request, event: Event) -> Comment | None:
    """Return the first comment of the thread that the event starts or continues."""
    if event.thread:
        return event.thread
    starts_thread = request.events.filter(STARTS_THREAD, pk=event.pk).exists()
    return event.comment if starts_thread else None


def _leaves_review_unfinished(request: Request, event: Event) -> bool:
    """Return whether the event is an expert's step, and another step is likely to follow soon."""
    if event.capacity not in REVIEWERS or request.state != State.IN_REVIEW:
        return False
    if event.action not in (*DISCUSSION_ACTIONS, Action.SUGGEST, Action.APPROVE):
        return False
    position = request.round.positions.filter(expert=event.actor).first()
    if position is None:  # They have yet to approve, request changes, object or recuse themselves.
        return True
    # If they have approved and no more approvals are needed, another step follows: they register
    # the request, or the registry issues the report. Neither happens on the fast track.
    is_approval = position.stance == Stance.APPROVE and request.track != Track.FAST
    return is_approval and not lacks_approvals(request)


def _digest_key(request: Request, event: Event) -> str | None:
    """Return the key by which the outbox joins one expert's steps on a request into one mail.

    Return None unless the event's actor acted as an expert or a registrar (one of REVIEWERS).
    """
    # On the standards track, the registry issues the experts' report right after the last approval.
    # Use that approval's key, so that the two events go in the same mail.
    if event.action == Action.REPORT:
        event = request.events.filter(action=Action.APPROVE).latest("pk")
    return f"review {request.pk} {event.actor_id}" if event.capacity in REVIEWERS else None


def _compose(
    request: Request, address: str, template_name: str, context: dict[str, Any], event: Event | None
) -> EmailMessage:
    """Return a message, marked as a reply to the mail about the request's first round.

    `event` is None for a reminder.
    """
    first = request.events.earliest("pk")
    headers = {"Message-ID": _message_id(event)} if event else {}
    subject = f"[{settings.SITE_NAME}] {request}"
    if event != first:
        headers["In-Reply-To"] = headers["References"] = _message_id(first)
        subject = f"Re: {subject}"
    body = render_to_string(template_name, {"req": request, **context})
    return EmailMessage(subject, body, to=[address], headers=headers)


def _message_id(event: Event) -> str:
    return f"<event.{event.pk}.{event.time:%Y%m%d%H%M%S%f}@{settings.MAIL_DOMAIN}>"


def drop_queued_mail(event: Event) -> None:
    """Drop the copies of an event's mail that have yet to be delivered."""
    Message.objects.filter(**{"headers__Message-ID": _message_id(event)}).delete()


def remind(request: Request) -> None:
    """Mail a reminder to the people who can act on an overdue request."""
    for reader in whoever_must_act(request):
        _compose(request, reader.email, "mail/reminder.txt", {}, None).send()


def announce_to_maintainers(namespace: Namespace, event: Event, unmailed: Account | None) -> None:
    """Mail the maintainers and the person whom the event is about, but not whoever acted."""
    people = {*namespace.maintainers.all(), event.subject} - {event.actor, unmailed}
    context = {"namespace": namespace, "event": event}
    write_to(filter(None, people), f"Namespace {namespace.nid}", "mail/namespace.txt", context)
