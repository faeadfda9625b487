"""Decide who gets the mail about an event on a request.

Everyone who follows the request gets it. Some events also go to the experts or registrars who have
to take the next step. A `thread` below is a thread of comments on the request's page.
"""

from django.db.models import Max, Q

from namespaces.models import Action, Event, Request, State
from namespaces.rights import lacks_approvals, may_judge
from registry.accounts.models import Account, Role

from .discussion.questions import open_questions

# To limit the amount of mail, only this many of the latest commenters count as followers.
MOST_COMMENTERS = 20
DISCUSSION_ACTIONS = (Action.COMMENT, Action.RESOLVE, Action.UNRESOLVE)


def readers_of(request: Request, event: Event) -> set[Account]:
    """Return the people who get mail about this event."""
    people = _followers_of(request)
    if event.action in (Action.SUBMIT, Action.REOPEN, Action.REPORT, Action.ASK_COMPLETION):
        people.update(whoever_must_act(request))
    if event.action == Action.COMMENT and request.state == State.REJECTED:
        people.update(Account.objects.with_role(Role.REGISTRAR))  # It may be an appeal.
    if event.action == Action.COMMENT and _is_unheard_question(request, event, people):
        people.update(whoever_must_act(request))
    if thread := event.thread:
        people.add(thread.author)
        if event.action == Action.RESOLVE and not event.comment:
            # A thread that is resolved without a note is news only to those who wrote in it.
            # Its `sequels` are the events that came after its first comment.
            later_writers = thread.sequels.values_list("actor", flat=True)
            writers = {thread.author_id, *later_writers}
            people = {account for account in people if account.pk in writers}
    # Nobody gets mail about their own action, except for a submission. That mail is a receipt, and
    # starts the conversation in their mail program.
    left_out = None if event.action == Action.SUBMIT else event.actor
    return {account for account in people if account.is_active and account != left_out}


def _followers_of(request: Request) -> set[Account]:
    """Return everyone who has a part in the request or has acted on it, and recent commenters."""
    comments = request.events.filter(action=Action.COMMENT)
    latest = comments.values("actor").annotate(last=Max("pk")).order_by("-last")[:MOST_COMMENTERS]
    commented = Q(pk__in=[row["actor"] for row in latest])
    acted = Q(pk__in=request.events.exclude(action__in=DISCUSSION_ACTIONS).values("actor"))
    people = set(Account.objects.filter(acted | commented))
    people.update([request.owner, *request.current_coauthors()])
    if request.revises:
        people.update(request.revises.maintainers.all())
    if request.body:  # the standards body that applies, on the fast track
        people.update(request.body.representatives.all())
    return people


def whoever_must_act(request: Request) -> list[Account]:
    """Return the experts or the registrars who have to take the review's next step.

    If no expert may judge the request, the registrars stand in for them (RFC 8126 §5.2).
    """

    def judges_with(role: Role) -> list[Account]:
        return [each for each in Account.objects.with_role(role) if may_judge(each, request)]

    # Even on a registrar's turn, an expert must act first if an approval no longer counts.
    is_for_experts = request.turn != "registrar" or lacks_approvals(request)
    experts = judges_with(Role.EXPERT) if is_for_experts else []
    return experts or judges_with(Role.REGISTRAR)


def _is_unheard_question(request: Request, event: Event, readers: set[Account]) -> bool:
    """Return whether the event is an author's question, and no expert is among its readers."""
    if not request.is_open or any(each.is_expert for each in readers - {event.actor}):
        return False
    questions_by_request = open_questions(Request.objects.filter(pk=request.pk))
    return event.pk in questions_by_request.get(request.pk, ())
