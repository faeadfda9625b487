"""What the job process does by the clock."""

from django.contrib.sessions.backends.db import SessionStore
from django.db import connection
from django.utils import timezone

from namespaces.harvesting.runs import queue_due_harvest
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
from registry.jobs.process import Chore, forget_old_jobs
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
    with connection.cursor() as cursor:  # Django's cache does so only once it is full.
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        cursor.execute("DELETE FROM throttle_cache WHERE expires < %s", [now])


def queue_fetching() -> None:
    queue_due_harvest()
    queue_link_work()


CHORES: list[Chore] = [
    (deliver_next, 0.5),
    (keep_up, 1),
    (remind_overdue, 60),
    (remind_branches, 3_600),
    (queue_unfinished_changes, 600),
    (queue_fetching, 30),
    (mail_changes, 3_600),
    (clean_up, 600),
]
