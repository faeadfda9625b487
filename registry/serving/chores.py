"""The chores: functions that the job process calls on a schedule."""

from django.contrib.sessions.backends.db import SessionStore
from django.db import connection
from django.utils import timezone

from namespaces.harvesting.queueing import queue_due_harvest
from namespaces.links.figures.counting import forget_old_unknown_names
from namespaces.links.results import mail_changes
from namespaces.links.watching import queue_link_work
from namespaces.lists.uploads import forget_old_uploads
from namespaces.models import Invitation
from namespaces.names.branches.confirmations import remind_branches
from namespaces.names.rekeying.rule_changes import queue_unfinished_changes
from namespaces.names.searching.indexing import keep_up
from namespaces.workflow import remind_overdue
from registry.accounts.models import Account
from registry.forms.sent_once import forget_old_receipts
from registry.jobs.clearing import forget_old_jobs
from registry.jobs.process import Chore
from registry.outbox.delivery import deliver_next


def clean_up() -> None:
    """Delete what has expired."""
    forget_old_uploads()
    Invitation.objects.exclude(pk__in=Invitation.objects.open()).delete()
    Account.objects.forget_old_sign_ups()
    SessionStore.clear_expired()
    forget_old_receipts()
    forget_old_jobs()
    forget_old_unknown_names()
    # Django deletes expired entries of its cache only once the cache is full, so do it here.
    with connection.cursor() as cursor:
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        cursor.execute("DELETE FROM throttle_cache WHERE expires < %s", [now])


def queue_fetching() -> None:
    """Queue jobs for the harvests and the link checks that are due."""
    queue_due_harvest()
    queue_link_work()


# Each chore, with the seconds between two calls.
CHORES: list[Chore] = [
    (deliver_next, 0.5),  # sends mail from the outbox
    (keep_up, 1),  # indexes changed names for search
    (remind_overdue, 60),  # sends reminders about overdue requests
    (remind_branches, 3_600),  # asks maintainers to confirm that they still maintain a branch
    (queue_unfinished_changes, 600),  # restarts a change of a namespace's rules that has failed
    (queue_fetching, 30),
    (mail_changes, 3_600),  # tells maintainers which links have broken or changed
    (clean_up, 600),
]
