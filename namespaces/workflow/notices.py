"""Who is told of what. The mail goes to the outbox, in the caller's transaction."""

from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string

from namespaces.models import Action, Comment, Event, Namespace, Request
from namespaces.models.comment import TOPICS
from namespaces.registration import write_template
from registry.accounts.models import Account, Role


def announce(request: Request, event: Event) -> None:
    if event.action == Action.WITHHOLD:
        return
    context: dict[str, Any] = {"event": event}
    if event.action == Action.SUBMIT:
        context["template"] = write_template(request.round.template)
    if event.action == Action.REQUEST_CHANGES:
        context["needs_work"] = _fields_needing_work(request)
    addresses = {account.email for account in _concerned(request, event)}
    if event.action == Action.SUBMIT and settings.LIST_ADDRESS:
        addresses.add(settings.LIST_ADDRESS)
    write_in_thread(request, addresses, "mail/event.txt", context, event)


def write_in_thread(
    request: Request,
    addresses: Iterable[str],
    template: str,
    context: dict[str, Any],
    event: Event | None = None,
) -> None:
    """Every message about a request replies to the one that announced its first round."""
    first = request.events.earliest("pk")
    headers = {"Message-ID": _message_id(event)} if event else {}
    subject = f"[{settings.SITE_NAME}] {request}"
    if event != first:
        headers["In-Reply-To"] = headers["References"] = _message_id(first)
        subject = f"Re: {subject}"
    body = render_to_string(template, {"req": request, **context})
    EmailMessage(subject, body, to=sorted(addresses), headers=headers).send()


def announce_to_maintainers(namespace: Namespace, event: Event, *others: Account) -> None:
    people = {*namespace.maintainers.filter(is_active=True), *others} - {event.actor}
    EmailMessage(
        f"[{settings.SITE_NAME}] Namespace {namespace.nid}",
        render_to_string("mail/namespace.txt", {"namespace": namespace, "event": event}),
        to=sorted(account.email for account in people),
    ).send()


def whoever_must_act(request: Request) -> QuerySet[Account]:
    """Where no expert has been appointed, the registrars stand in."""
    experts = Account.objects.with_role(Role.EXPERT).exclude(pk=request.owner_id)
    if request.turn == "registrar" or not experts.exists():
        return Account.objects.with_role(Role.REGISTRAR).exclude(pk=request.owner_id)
    return experts


def _concerned(request: Request, event: Event) -> set[Account]:
    took_part = Q(pk__in=request.events.values("actor"))
    people = set(Account.objects.filter(took_part))
    if request.revises:
        people.update(request.revises.maintainers.all())
    if request.body:
        people.update(request.body.representatives.all())
    if event.action in (Action.SUBMIT, Action.REOPEN, Action.REPORT, Action.ASK_COMPLETION):
        people.update(whoever_must_act(request))
    # The registrant keeps their own submission as a receipt, and as the start of the thread.
    actor = None if event.action == Action.SUBMIT else event.actor
    return {account for account in people if account.is_active and account != actor}


def _fields_needing_work(request: Request) -> list[str]:
    remarks = Comment.objects.filter(round=request.round, withheld=False).select_related("author")
    named = {key for remark in remarks if remark.author.is_expert for key in remark.fields}
    return [label for key, label in TOPICS.items() if key in named]


def _message_id(event: Event) -> str:
    return f"<event.{event.pk}.{event.time:%Y%m%d%H%M%S%f}@{settings.MAIL_DOMAIN}>"
