"""Send reminders of requests that have waited longer than REVIEW_DAYS for a decision."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from namespaces.models import Request
from namespaces.workflow.mail import remind


def remind_overdue() -> int:
    """Send a reminder about each overdue request, and return the number of those requests.

    A request gets at most one reminder in REVIEW_DAYS, and never more than one a day.
    """
    now = timezone.now()
    period = timedelta(days=max(settings.REVIEW_DAYS, 1))
    due = Request.objects.overdue().filter(Q(reminded=None) | Q(reminded__lte=now - period))
    count = 0
    for request in due:
        with transaction.atomic():
            # Several servers may run this at once. Only one of their updates still matches the
            # row, so only one sends the mail.
            if due.filter(pk=request.pk).update(reminded=now):
                remind(request)
                count += 1
    return count
