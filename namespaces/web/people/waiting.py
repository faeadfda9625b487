"""List the tasks that wait for a person, for the top of their page “My work”."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format

from namespaces.models import (
    Branch,
    CorrectionRequest,
    Depositor,
    Health,
    Link,
    Request,
    State,
    Track,
)
from namespaces.models.depositor import Trouble
from namespaces.names.branches.confirmations import is_due_soon
from namespaces.names.branches.deciders import requests_waiting_for
from namespaces.workflow.requests import review_queue
from registry.accounts.models import Account

MOST_OF_A_KIND = 200
MOST_REVIEWS = 5  # Any others are behind a link to the review queue.
TROUBLES: dict[str, str] = {
    Trouble.FAILING: "cannot be harvested",
    Trouble.PARTIAL: "gives only part of its list",
    Trouble.WAITING: "suddenly changes or drops most of its names",
}


class Task(NamedTuple):
    action: str  # what to do, as the text of a link
    url: str
    detail: str
    is_overdue: bool = False


def tasks_of(account: Account, branches: QuerySet[Branch]) -> list[Task]:
    """Return the tasks of a person who maintains `branches`.

    Tasks that keep other people waiting come first.
    """
    return [
        *_own_requests(account),
        *_reviews(account),
        *_corrections(account),
        *_requests_in_branches(account),
        *_confirmations(branches),
        *_sources(branches),
        *_broken_addresses(account, branches),
        *_lapsed_branches(branches),
    ]


def _own_requests(account: Account) -> Iterator[Task]:
    their_turn = Q(state=State.CHANGES_REQUESTED) | Q(state=State.IN_REVIEW, track=Track.FAST)
    for request in Request.objects.written_by(account).filter(their_turn)[:MOST_OF_A_KIND]:
        if request.state == State.CHANGES_REQUESTED:
            action = f"Change request {request.pk}: {request.subject}"
            detail = "It was sent back to you. Read what is asked for, and submit it again."
        else:
            action = f"Finish request {request.pk}: {request.subject}"
            detail = "It is on the fast track. Ask for completion when you are ready."
        yield Task(action, request.get_absolute_url(), detail)


def _reviews(account: Account) -> Iterator[Task]:
    if not account.is_expert:
        return
    queue = review_queue.requests_waiting_for(account).order_by("waiting_since")
    for request in queue[:MOST_REVIEWS]:
        verb = "Decide" if request.turn == "registrar" else "Review"
        detail = "It needs your answer."
        if request.due:
            detail = f"Due on {date_format(timezone.localdate(request.due))}."
        url = reverse("admin:namespaces_request_change", args=[request.pk])
        yield Task(
            f"{verb} request {request.pk}: {request.subject}", url, detail, request.is_past_due
        )
    more = queue.count() - MOST_REVIEWS
    if more > 0:
        url = reverse("admin:namespaces_request_changelist", query={"show": "mine"})
        yield Task("Open your review queue", url, f"It has {more:,} more for you.")


def _corrections(account: Account) -> Iterator[Task]:
    if not account.is_registrar:
        return
    waiting = CorrectionRequest.objects.open().select_related("applicant", "namespace")
    for asked in waiting[:MOST_OF_A_KIND]:
        action = f"Decide on a correction of {asked.namespace}"
        yield Task(action, asked.get_absolute_url(), f"{asked.applicant} asks for it.")


def _requests_in_branches(account: Account) -> Iterator[Task]:
    for asked in requests_waiting_for(account)[:MOST_OF_A_KIND]:
        detail = f"{asked.applicant} asks for this {asked.wants}."
        yield Task(f"Answer the request for {asked.wanted}", asked.get_absolute_url(), detail)


def _confirmations(branches: QuerySet[Branch]) -> Iterator[Task]:
    """Yield a task for each thing that the maintainers of these branches have to confirm."""
    for branch in branches.select_related("parent"):
        if branch.awaits_list:  # It has new maintainers, and may have names that are not recorded.
            action = f"Upload the whole list of {branch}"
            detail = "No new name can be given out until you confirm that the list is loaded."
            yield Task(action, branch.get_absolute_url(), detail)
        if branch.sequence_paused:  # A restore from backup has left its next number in doubt.
            url = reverse("confirm-sequence", args=[branch.pk])
            yield Task(f"Confirm the next number of {branch}", url, "Minting is paused until then.")
        if branch.confirmation_due and is_due_soon(branch):
            action = f"Confirm that you still maintain {branch}"
            detail = f"Due on {date_format(branch.confirmation_due)}."
            yield Task(
                action, reverse("confirm-branch", args=[branch.pk]), detail, branch.has_lapsed
            )


def _sources(branches: QuerySet[Branch]) -> Iterator[Task]:
    """Yield a task for each source whose harvest has trouble, or that has only had a trial run."""
    is_previewed = Q(is_active=False, runs__is_preview=True)
    sources = Depositor.objects.filter(Q(trouble__gt="") | is_previewed, branch__in=branches)
    for source in sources.distinct().select_related("branch")[:MOST_OF_A_KIND]:
        if source.is_active:
            action = f"Check the harvest of {source}"
            detail = f"This source of {source.branch} {TROUBLES[source.trouble]}."
        else:
            action = f"Look at the preview of {source}"
            detail = f"This source of {source.branch} is not harvested until you start it."
        yield Task(action, source.get_absolute_url(), detail)


def _broken_addresses(account: Account, branches: QuerySet[Branch]) -> Iterator[Task]:
    """Yield a task for each branch with broken URLs that this person maintains or has deposited."""
    broken = Link.objects.current().filter(health=Health.BROKEN).order_by()
    maintained = broken.filter(branch__in=branches)
    # A depositor's broken URLs are all listed on its own branch's page, even those that are in
    # smaller branches. So they are counted under the depositor's branch.
    depositors = account.depositors.filter(is_active=True).exclude(branch__in=branches)
    deposited = broken.filter(depositor__in=depositors)
    counts = dict(deposited.values_list("depositor__branch").annotate(count=Count("*")))
    counts |= dict(maintained.values_list("branch").annotate(count=Count("*")))
    for branch in Branch.objects.filter(pk__in=counts)[:MOST_OF_A_KIND]:
        count = counts[branch.pk]
        addresses = "1 broken address" if count == 1 else f"{count:,} broken addresses"
        url = reverse("branch-dead-links", args=[branch.pk])
        yield Task(
            f"Mend {addresses} in {branch}",
            url,
            "Link checks have found no page there for a week or more.",
        )


def _lapsed_branches(branches: QuerySet[Branch]) -> Iterator[Task]:
    """Yield a task for each child branch whose maintainers missed their yearly confirmation."""
    children = Branch.objects.filter(parent__in=branches, parent__confirmations_since__isnull=False)
    lapsed = [each for each in children.select_related("parent") if each.has_lapsed]
    for branch in lapsed[:MOST_OF_A_KIND]:
        url = reverse("branch-maintainers", args=[branch.pk])
        detail = "Its maintainers have not confirmed that it is still maintained."
        yield Task(f"Check on the branch {branch}", url, detail)
