"""Ask a branch's maintainers each year to confirm that they still maintain it.

A parent branch can require this of its children, as RFC 3613 does.
"""

from datetime import timedelta

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from namespaces.models import Branch, HistoryAction
from namespaces.names.history import entry_for
from namespaces.names.snapshot import changing_branches
from namespaces.rights import Actor, maintainers_of
from registry.outbox.compose import write_to

# The first reminder goes this long before a confirmation is due, and is repeated at this interval.
NOTICE = timedelta(days=30)


def confirm_still_maintained(branch: Branch, by: Actor) -> None:
    with changing_branches(branch.namespace.nid) as snapshot:
        branch = snapshot.fresh(branch)
        today = timezone.localdate()
        by.require_maintains(branch)
        if branch.confirmed != today:
            Branch.objects.filter(pk=branch.pk).update(confirmed=today, reminded=None)
            entry_for(branch, by, HistoryAction.CONFIRMED).save()


def is_due_soon(branch: Branch) -> bool:
    due = branch.confirmation_due
    return due is not None and due - NOTICE <= timezone.localdate()


def remind_branches() -> int:
    """Mail the maintainers whose confirmation is due soon, and return the number of branches."""
    today = timezone.localdate()
    unreminded = Branch.objects.filter(Q(reminded=None) | Q(reminded__lte=today - NOTICE))
    children = unreminded.filter(parent__confirmations_since__isnull=False).select_related("parent")
    count = 0
    for branch in filter(is_due_soon, children):
        with transaction.atomic():
            # Several servers may run this at once. The update succeeds for only one of them, so the
            # mail is sent once.
            if unreminded.filter(pk=branch.pk).update(reminded=today):
                news = (
                    f"{branch.parent} asks you to confirm by {branch.confirmation_due} that you "
                    "still maintain this branch. Do so on its page."
                )
                write_to(
                    maintainers_of(branch),
                    f"Branch {branch}",
                    "mail/branch.txt",
                    {"branch": branch, "news": news},
                )
                count += 1
    return count
