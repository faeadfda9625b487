"""Let someone ask for a branch or for one name, discuss the request, and answer it.

The maintainers of the enclosing branch decide. While a request for a name is open, `wanted_names`
keeps that name reserved. In a First Come First Served branch, the name is assigned at once.

A `request` here is always a BranchRequest. Its `spelling` is the wanted prefix or URN as it is
written. Its `prefix` is the equivalence key of that spelling, even for a whole name. Its `held` is
the Name that is reserved for it.
"""

import datetime
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import Branch, BranchRequest, Policy, Remark
from namespaces.names.history import require_reason
from namespaces.names.snapshot import NamespaceSnapshot, changing_branches
from namespaces.refusals import Conflict, NotAllowed, Refused, Stale
from namespaces.rights import Actor, maintainers_of
from registry.accounts.models import Account
from registry.outbox.compose import write_to

from . import wanted_names
from .deciders import deciding_branch, may_answer
from .opening import open_branches
from .proposals import propose
from .wanted_names import Details

MOST_WAITING = 10  # open requests of one applicant
MOST_A_DAY = 10  # names that one applicant gets with no review
MOST_REMARKS = 200  # on one request
Outcome = BranchRequest.Outcome


@transaction.atomic
def ask_for_branch(
    nid: str, prefix: str, by: Account, organisation: str, purpose: str
) -> BranchRequest:
    """Store the request and tell whoever can grant it. Asking twice makes one request."""
    snapshot = NamespaceSnapshot.read(nid)
    proposal = propose(snapshot, prefix)
    if proposal.enclosed:
        raise Conflict(
            f"{proposal.prefix.key} would enclose the branch {proposal.enclosed[0]}. Choose a "
            "longer prefix."
        )
    waiting = by.branch_requests.filter(outcome=Outcome.WAITING, wants=BranchRequest.Wants.BRANCH)
    if earlier := waiting.filter(prefix=proposal.prefix.key).first():
        if (earlier.organisation, earlier.purpose) != (organisation, purpose):
            raise Conflict(f"You have already asked for {earlier.spelling}. Wait for the answer.")
        return earlier
    _require_within_limits(by)
    request = by.branch_requests.create(
        namespace=snapshot.namespace,
        prefix=proposal.prefix.key,
        spelling=proposal.prefix.spelling,
        organisation=organisation,
        purpose=purpose,
    )
    _notify(request, by, "asked")
    return request


def require_takes_requests(branch: Branch) -> None:
    if not branch.takes_requests:
        raise NotAllowed(f"{branch} takes no requests for names.")


def ask_for_name(
    branch: Branch, by: Account, urn: str, details: Details, purpose: str = ""
) -> BranchRequest:
    """Reserve a name until the maintainers decide, or assign it if the branch needs no review.

    `details` has the title, the addresses and the column values that the name is to get.
    """
    with names_lock(branch.namespace.nid):
        snapshot = NamespaceSnapshot.read(branch.namespace.nid)
        branch = snapshot.fresh(branch)
        require_takes_requests(branch)
        urn, key = wanted_names.require_free(snapshot, branch, urn)  # This normalises the URN too.
        is_assigned_at_once = branch.policy == Policy.FIRST_COME
        _require_within_limits(by, is_assigned_at_once)
        request = BranchRequest(
            namespace=snapshot.namespace,
            applicant=by,
            wants=BranchRequest.Wants.NAME,
            prefix=key,
            spelling=urn,
            details=dict(details),
            purpose=purpose,
        )
        # If the name has to wait for a decision, this dry run only validates the details.
        wanted_names.assign(branch, urn, details, Actor(by), dry_run=not is_assigned_at_once)
        if is_assigned_at_once:
            request.outcome = Outcome.APPROVED
        else:
            wanted_names.reserve(request, Actor(by))
        request.save()
        _notify(request, by, "served" if is_assigned_at_once else "asked")
    return request


def amend(request: BranchRequest, by: Actor, urn: str, details: Details) -> None:
    """Change the requested name or its details. A remark records the old and the new values."""
    with _locked_request(request, by) as snapshot:
        branch = deciding_branch(request, snapshot)
        assert branch is not None  # A requested name always lies in a branch.
        if urn != request.spelling and not (branch.takes_requests or by.maintains(branch)):
            raise Refused(f"{branch} now takes no requests for other names.", field="urn")
        urn, key = wanted_names.require_free(snapshot, branch, urn, request.held_id)
        labels = {"urn": "URN", **wanted_names.labels_in(branch)}
        old = {"urn": request.spelling, **request.details}
        new = {"urn": urn, **details}
        changes = [  # such as [["Title", "Map", "Atlas"]]
            [label, old.get(field, ""), new[field]]
            for field, label in labels.items()
            if field in new and old.get(field, "") != new[field]
        ]
        if urn != request.spelling:  # This compares the URN as `require_free` has normalised it.
            wanted_names.release(request)
            request.spelling = urn
            request.prefix = key
            wanted_names.reserve(request, by)
        wanted_names.assign(branch, urn, details, by, dry_run=True)  # to validate the details
        if changes:
            request.details |= details
            request.save()
            _save_and_mail_remark(request, by, changes=changes)


def remark(request: BranchRequest, by: Actor, text: str) -> None:
    with _locked_request(request, by):
        if not text:
            raise Refused("Write your remark first.", field="reason")
        _save_and_mail_remark(request, by, text=text)


def cancel(request: BranchRequest, by: Actor, note: str = "") -> None:
    with _locked_request(request, by):
        if request.applicant != by.account:
            raise NotAllowed("Only the applicant can cancel a request. You can decline it.")
        wanted_names.release(request)
        request.outcome = Outcome.CANCELLED
        request.answer = note
        request.save()
        _notify(request, by.account, "cancelled")


def drop_requests(account: Account) -> None:
    """Delete a person's requests and remarks, and free the names that are reserved for them."""
    for request in account.branch_requests.exclude(held=None):
        with names_lock(request.namespace.nid):
            wanted_names.release(request)
    account.branch_requests.all().delete()
    Remark.objects.filter(author=account).delete()


def answer_request(
    request: BranchRequest, by: Actor, *, approve: bool, note: str = ""
) -> Branch | None:
    """Open the branch or assign the name, or decline with a reason. Return any new branch."""
    with changing_branches(request.namespace.nid), _locked_request(request, by) as snapshot:
        if not may_answer(request, by, snapshot):
            raise NotAllowed("Only whoever maintains that prefix can answer this request.")
        opened = None
        enclosing_branch = deciding_branch(request, snapshot)
        if not approve:
            note = require_reason(note, "Say why you decline. Only the applicant reads it.")
            wanted_names.release(request)
        elif request.is_for_name and enclosing_branch:
            wanted_names.require_free(snapshot, enclosing_branch, request.spelling, request.held_id)
            wanted_names.assign(enclosing_branch, request.spelling, request.details, by)
            request.held = None
        else:  # A request for a branch is approved.
            opened, _ = open_branches(
                [request.spelling], by, [request.applicant], note, organisation=request.organisation
            )[0]
        request.outcome = Outcome.APPROVED if approve else Outcome.DECLINED
        request.answer = note
        request.save()
        if opened is None:  # Otherwise `open_branches` has already mailed the applicant.
            _notify(request, by.account, request.outcome, [request.applicant])
        return opened


@contextmanager
def _locked_request(request: BranchRequest, by: Actor) -> Iterator[NamespaceSnapshot]:
    """Lock a request that is still open, for its applicant or for someone who decides it."""
    with names_lock(request.namespace.nid):
        snapshot = NamespaceSnapshot.read(request.namespace.nid)
        try:
            request.refresh_from_db()
        except BranchRequest.DoesNotExist:
            raise Stale("This request is gone, since its applicant’s account is closed.") from None
        if not (request.applicant == by.account or may_answer(request, by, snapshot)):
            raise NotAllowed("Only whoever maintains that prefix can answer this request.")
        if not request.is_open:
            raise Stale(f"This request has already been {request.outcome}.")
        yield snapshot


def _require_within_limits(applicant: Account, is_assigned_at_once: bool = False) -> None:
    own = applicant.branch_requests
    if is_assigned_at_once:
        since = timezone.now() - datetime.timedelta(days=1)
        given = own.filter(wants=BranchRequest.Wants.NAME, outcome=Outcome.APPROVED)
        if given.filter(created__gt=since).count() >= MOST_A_DAY:
            raise Refused(
                f"You have been given {MOST_A_DAY} names within a day. Wait until tomorrow, or "
                "ask for a branch."
            )
    elif own.filter(outcome=Outcome.WAITING).count() >= MOST_WAITING:
        raise Refused(
            f"You have {MOST_WAITING} requests that wait for an answer. Wait for those first."
        )


def _save_and_mail_remark(request: BranchRequest, by: Actor, **fields: Any) -> None:
    if request.remarks.count() >= MOST_REMARKS:
        raise Refused(f"A request is limited to {MOST_REMARKS} remarks and amendments.")
    assert by.account is not None
    saved = request.remarks.create(author=by.account, **fields)
    _notify(request, by.account, "remark", remark=saved)


def _notify(
    request: BranchRequest,
    by: Account | None,
    news: str,
    people: Iterable[Account] = (),
    **context: Any,
) -> None:
    """Mail these people, or else the applicant and those who decide, but never whoever acted.

    `news` picks the text in mail/branch_request.txt. It is "asked", "served" (the name was assigned
    at once), "remark", "approved", "declined" or "cancelled".
    """
    deciding = deciding_branch(request, NamespaceSnapshot(request.namespace))
    readers = set(people or [request.applicant, *maintainers_of(deciding)]) - {by}
    context |= {"wish": request, "by": by, "news": news}  # The mail calls the request "wish".
    write_to(filter(None, readers), str(request), "mail/branch_request.txt", context)
