"""Who is told of what. The mail goes to the outbox, in the caller's transaction."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Max, Q
from django.template.loader import render_to_string

from namespaces.models import Action, Event, Namespace, Request, Stance, State, Track
from namespaces.models.comment import TOPICS
from namespaces.models.event import REVIEWERS
from namespaces.models.thread import STARTS_THREAD
from namespaces.rights import lacks_approvals, may_judge
from registry.accounts.models import Account, Role
from registry.outbox.backend import enqueue
from registry.outbox.compose import write_to
from registry.outbox.models import Message
from urnkit.registration import write_template

from .discussion.questions import open_questions
from .discussion.unchanged import asked_but_unchanged
from .requests.next_move import has_next_move

# Each event is mailed to each reader, so neither may grow without bound.
MOST_COMMENTERS = 20
LONGEST_TEMPLATE = 100_000
TALK = (Action.COMMENT, Action.RESOLVE, Action.UNRESOLVE)
# How long the mail of an unfinished review waits for the expert's next step.
REVIEW_PAUSE = timedelta(minutes=30)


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
            _compose(request, settings.LIST_ADDRESS, "mail/event.txt", context, event).send()
        if len(context["template"]) > LONGEST_TEMPLATE:
            context["template"] = "The template is too long to send to each reader."
    if event.action == Action.REQUEST_CHANGES:
        context["needs_work"] = [TOPICS[key] for key in request.round.fields_needing_work()]
    context["is_unfinished"] = _leaves_review_unfinished(request, event)
    delay = REVIEW_PAUSE if context["is_unfinished"] else timedelta()
    digest = _review_key(request, event)
    for reader in sorted(_concerned(request, event), key=lambda account: account.pk):
        personal = context | {
            "reader": reader,
            "is_author": request.is_written_by(reader),
            "is_readers_move": request.due and has_next_move(reader, request),
        }
        enqueue(_compose(request, reader.email, "mail/event.txt", personal, event), digest, delay)


def _review_key(request: Request, event: Event) -> str | None:
    """Return the key that joins the mail of one expert's steps on a request, if this is one."""
    if event.action == Action.REPORT:  # It belongs with the approval that issued it.
        event = request.events.filter(action=Action.APPROVE).latest("pk")
    return f"review {request.pk} {event.actor_id}" if event.capacity in REVIEWERS else None


def _leaves_review_unfinished(request: Request, event: Event) -> bool:
    """Return whether the event is an expert's step that their decision is likely to follow."""
    if event.capacity not in REVIEWERS or request.state != State.IN_REVIEW:
        return False
    if event.action not in (*TALK, Action.SUGGEST, Action.APPROVE):
        return False
    position = request.round.positions.filter(expert=event.actor).first()
    if position is None:
        return True
    # The last approval that is needed leads on to Register, or to the report.
    is_approval = position.stance == Stance.APPROVE and request.track != Track.FAST
    return is_approval and not lacks_approvals(request)


def drop_queued_mail(event: Event) -> None:
    """Drop the copies of an event's mail that have yet to be delivered."""
    Message.objects.filter(**{"headers__Message-ID": _message_id(event)}).delete()


def remind(request: Request) -> None:
    """Tell those who can take an overdue request further."""
    for reader in whoever_must_act(request):
        _compose(request, reader.email, "mail/reminder.txt", {}, None).send()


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


def _compose(
    request: Request, address: str, template: str, context: dict[str, Any], event: Event | None
) -> EmailMessage:
    """Return one message, as a reply to the one that announced the request's first round."""
    first = request.events.earliest("pk")
    headers = {"Message-ID": _message_id(event)} if event else {}
    subject = f"[{settings.SITE_NAME}] {request}"
    if event != first:
        headers["In-Reply-To"] = headers["References"] = _message_id(first)
        subject = f"Re: {subject}"
    body = render_to_string(template, {"req": request, **context})
    return EmailMessage(subject, body, to=[address], headers=headers)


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
