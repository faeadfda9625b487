"""Change who maintains a branch.

There are two kinds of change. Usually one person joins or leaves, and the branch goes on as before.
In a handover, the whole branch passes to other people (`replace_maintainers`), or returns to the
maintainers of its parent (`take_back`).

`changing_branches` takes the lock, and `snapshot.fresh` then reads the branch again. `entry_for`
makes an entry for the branch's public history.
"""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils import timezone

from namespaces.models import Branch, HistoryAction, OfferedPost
from namespaces.names.history import entry_for, require_reason
from namespaces.names.snapshot import changing_branches
from namespaces.refusals import Refused
from namespaces.rights import Actor, drop_invitations, maintainers_of
from registry.accounts.models import Account
from registry.outbox.compose import write_to

from .depositors import stop_all


def add_maintainer(branch: Branch, by: Account, account: Account) -> None:
    """Add `account`, who has accepted an invitation from `by`.

    The history shows `account` as the actor, since accepting is what makes the change.
    """
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        _join_or_leave(branch, Actor(account), {*branch.maintainers.all(), account})


def remove_maintainer(branch: Branch, by: Actor, account: Account) -> None:
    """Remove a maintainer. If the last one leaves, the parent's maintainers get the branch."""
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        # The actor must either be able to take the branch back, or be one of its maintainers.
        if not by.may_take_back(branch):
            by.require_maintains(branch)
        others = set(branch.maintainers.all()) - {account}
        if any(other.is_active for other in others):
            _join_or_leave(branch, by, others)
        elif branch.maintainers.contains(account):  # No active maintainer would be left.
            if by.account != account:
                raise Refused(
                    f"{account} is its last maintainer. Take the branch back, or replace its "
                    "maintainers, from its page."
                )
            reason = "Its last maintainer left."
            _hand_over(branch, by, [], reason, HistoryAction.TAKEN_BACK)
            notify_maintainers(
                maintainers_of(branch), branch, by, "You now maintain this branch.", reason
            )


def replace_maintainers(
    branch: Branch, by: Actor, maintainers: Iterable[Account], reason: str, *, nested: bool = False
) -> None:
    """Make these people the branch's only maintainers. Each has accepted, or is the actor.

    With `nested`, the maintainers who are removed also lose the branches within this one.
    """
    _lock_and_hand_over(branch, by, list(maintainers), reason, HistoryAction.HANDED_OVER, nested)


def take_back(branch: Branch, by: Actor, reason: str, *, nested: bool = False) -> None:
    """Give the branch to whoever maintains its parent. Its names and its history stay."""
    _lock_and_hand_over(branch, by, [], reason, HistoryAction.TAKEN_BACK, nested)


def _lock_and_hand_over(
    branch: Branch,
    by: Actor,
    people: list[Account],
    reason: str,
    action: HistoryAction,
    nested: bool,
) -> None:
    """Check the actor's rights and hand the branch over. With `nested`, do the inner ones too."""
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        by.require_may_take_back(branch)
        reason = require_reason(reason, "Give the reason, which is public.")
        leaving = set(branch.maintainers.all()) - set(people)
        _hand_over(branch, by, people, reason, action)
        if not nested:
            return
        for inner in nested_branches(branch, leaving):
            staying = set(inner.maintainers.all()) - leaving
            if staying:
                _join_or_leave(inner, by, staying)
            else:
                _hand_over(inner, by, [], reason, HistoryAction.TAKEN_BACK)


def nested_branches(branch: Branch, people: Iterable[Account]) -> QuerySet[Branch]:
    """Return the branches within this one of which any of these people is a maintainer."""
    within = branch.with_descendants().exclude(pk=branch.pk)
    return within.filter(maintainers__in=people).distinct()


def _join_or_leave(branch: Branch, by: Actor, people: set[Account]) -> None:
    """Make `people` the branch's maintainers, and change nothing else about the branch."""
    before = _maintainer_names(branch)
    leaving = set(branch.maintainers.all()) - people
    branch.maintainers.set(people)
    after = _maintainer_names(branch)
    if after != before:
        entry_for(branch, by, HistoryAction.UPDATED, {"maintainers": [before, after]}).save()
    _dismiss(leaving, branch, by, "")


def _hand_over(
    branch: Branch, by: Actor, people: list[Account], reason: str, action: HistoryAction
) -> None:
    """Give a branch to these people, or to its parent's maintainers if there are none.

    If no earlier maintainer stays, the branch's depositors are stopped.
    """
    before = _maintainer_names(branch)
    earlier = set(branch.maintainers.all())
    leaving = earlier - set(people)
    if earlier and leaving == earlier:
        stop_all(branch, by)
    branch.maintainers.set(people)
    branch.invitations.all().delete()
    branch.taken_back = action == HistoryAction.TAKEN_BACK
    # A branch with a resolver of its own may have names that were never recorded here. The new
    # maintainers must upload the list of those before they can give out any more.
    branch.awaits_list = branch.awaits_list or _has_had_resolver(branch)
    branch.confirmed = timezone.localdate()
    branch.save()
    entry_for(
        branch, by, action, {"maintainers": [before, _maintainer_names(branch)]}, reason
    ).save()
    _dismiss(leaving, branch, by, reason)


def _has_had_resolver(branch: Branch) -> bool:
    """Return whether a branch has a resolver, or has had one since its names were uploaded."""
    loaded = branch.history.filter(action=HistoryAction.LIST_LOADED).last()
    since = branch.history.filter(pk__gt=loaded.pk if loaded else 0)
    # An entry's `changes` has a key for each setting that it changed.
    return bool(branch.resolver) or since.filter(changes__has_key="resolver").exists()


def _dismiss(people: set[Account], branch: Branch, by: Actor, reason: str) -> None:
    """Delete the invitations to and from maintainers who leave, and tell those people by mail."""
    for account in people:
        drop_invitations(account, OfferedPost.BRANCH_MAINTAINER, branch)
    notify_maintainers(people, branch, by, "You no longer maintain this branch.", reason)


def _maintainer_names(branch: Branch) -> list[str]:
    return [str(account) for account in branch.maintainers.order_by("pk")]


def notify_maintainers(
    people: Iterable[Account], branch: Branch, by: Actor, news: str, reason: str
) -> None:
    """Mail the `news` to these new or former maintainers, except to whoever acted."""
    context = {"branch": branch, "news": news, "by": by.account, "reason": reason}
    write_to(
        (person for person in people if person != by.account),
        f"Branch {branch}",
        "mail/branch.txt",
        context,
    )
