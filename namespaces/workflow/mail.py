"""Who is told of what. The mail goes to the outbox, in the caller's transaction."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Max, Q
from django.template.loader import render_to_string

from namespaces.models import Action, Event, Namespace, Request, State
from namespaces.models.comment import TOPICS
from namespaces.models.thread import STARTS_THREAD
from namespaces.rights import lacks_approvals, may_judge
from registry.accounts.models import Account, Role
from registry.outbox.compose import write_to
from registry.outbox.models import Message
from urnkit.registration import write_template

from .discussion.questions import open_questions
from .discussion.unchanged import asked_but_unchanged

# Each event is mailed to each reader, so neither may grow without bound.
MOST_COMMENTERS = 20
LONGEST_TEMPLATE = 100_000
TALK = (Action.COMMENT, Action.RESOLVE, Action.UNRESOLVE)


def announce(request: Request, event: Event) -> None:
    if event.action in (Action.WITHHOLD, Action.APPLY):
        return
    start = request.events.filter(STARTS_THREAD, pk=event.pk).exists() and event.comment
    context: dict[str, Any] = {"event": event, "thread": event.thread or start}
    if event.action == Action.SUBMIT:
        round = request.round
        context["template"] = write_template(round.template, round.title, round.proposed_rules)
        context["unchanged"] = [each.label for each in asked_but_unchanged(request, round)]
        if settings.LIST_ADDRESS:
            _write(request, settings.LIST_ADDRESS, "mail/event.txt", context, event)
        if len(context["template"]) > LONGEST_TEMPLATE:
            context["template"] = "The template is too long to send to each reader."
    if event.action == Action.REQUEST_CHANGES:
        context["needs_work"] = [TOPICS[key] for key in request.round.fields_needing_work()]
    write_in_thread(request, _concerned(request, event), "mail/event.txt", context, event)


def drop_queued_mail(event: Event) -> None:
    """Drop the copies of an event's mail that have yet to be delivered."""
    Message.objects.filter(**{"headers__Message-ID": _message_id(event)}).delete()


def write_in_thread(
    request: Request,
    readers: Iterable[Account],
    template: str,
    context: dict[str, Any],
    event: Event | None = None,
) -> None:
    for reader in sorted(readers, key=lambda account: account.pk):
        _write(request, reader.email, template, context | _about(reader, request), event)


def announce_to_maintainers(namespace: Namespace, event: Event, unmailed: Account | None) -> None:
    people = {*namespace.maintainers.all(), event.subject} - {event.actor, unmailed}
    context = {"namespace": namespace, "event": event}
    write_to(filter(None, people), f"Namespace {namespace.nid}", "mail/namespace.txt", context)


def whoever_must_act(request: Request) -> list[Account]:
    """Return who can take the review further. Registrars stand in for experts (RFC 8126 §5.2)."""

    def able(role: Role) -> list[Account]:
        return [each for each in Account.objects.with_role(role) if may_judge(each, request)]

    is_for_experts = request.turn != "registrar" or lacks_approvals(request)
    return (is_for_experts and able(Role.EXPERT)) or able(Role.REGISTRAR)


def _about(reader: Account, request: Request) -> dict[str, Any]:
    return {"reader": reader, "is_author": request.is_written_by(reader)}


def _write(
    request: Request, address: str, template: str, context: dict[str, Any], event: Event | None
) -> None:
    """Queue one message, as a reply to the one that announced the request's first round."""
    first = request.events.earliest("pk")
    headers = {"Message-ID": _message_id(event)} if event else {}
    subject = f"[{settings.SITE_NAME}] {request}"
    if event != first:
        headers["In-Reply-To"] = headers["References"] = _message_id(first)
        subject = f"Re: {subject}"
    body = render_to_string(template, {"req": request, **context})
    EmailMessage(subject, body, to=[address], headers=headers).send()


def _concerned(request: Request, event: Event) -> set[Account]:
    comments = request.events.filter(action=Action.COMMENT)
    latest = comments.values("actor").annotate(last=Max("pk")).order_by("-last")[:MOST_COMMENTERS]
    took_part = Q(pk__in=request.events.exclude(action__in=TALK).values("actor"))
    people = set(Account.objects.filter(took_part | Q(pk__in=[row["actor"] for row in latest])))
    people.update([request.owner, *request.current_coauthors()])
    if request.revises:
        people.update(request.revises.maintainers.all())
    if request.body:
        people.update(request.body.representatives.all())
    if event.action in (Action.SUBMIT, Action.REOPEN, Action.REPORT, Action.ASK_COMPLETION):
        people.update(whoever_must_act(request))
    if event.action == Action.COMMENT and request.state == State.REJECTED:
        people.update(Account.objects.with_role(Role.REGISTRAR))  # It may be an appeal.
    if event.action == Action.COMMENT and _is_unheard_question(request, event, people):
        people.update(whoever_must_act(request))
    if thread := event.thread:
        people.add(thread.author)
        if event.action == Action.RESOLVE and not event.comment:
            # That is news only to those who took part.
            spoke = set(thread.sequels.values_list("actor", flat=True))
            people = {each for each in people if each.pk in {thread.author_id, *spoke}}
    # The registrant keeps their own submission as a receipt, and as the start of the thread.
    actor = None if event.action == Action.SUBMIT else event.actor
    return {account for account in people if account.is_active and account != actor}


def _is_unheard_question(request: Request, event: Event, readers: set[Account]) -> bool:
    if not request.is_open or any(each.is_expert for each in readers - {event.actor}):
        return False
    return event.pk in open_questions(Request.objects.filter(pk=request.pk)).get(request.pk, ())


def _message_id(event: Event) -> str:
    return f"<event.{event.pk}.{event.time:%Y%m%d%H%M%S%f}@{settings.MAIL_DOMAIN}>"
