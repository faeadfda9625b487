"""Remind experts and registrars of reviews that are overdue."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from namespaces.models import Request

from .mail import whoever_must_act, write_in_thread


def remind_overdue() -> int:
    """Remind those whose turn is overdue, once in each review period. Returns how many requests."""
    now = timezone.now()
    period = timedelta(days=max(settings.REVIEW_DAYS, 1))
    due = Request.objects.overdue().filter(Q(reminded=None) | Q(reminded__lte=now - period))
    count = 0
    for request in due:
        with transaction.atomic():
            # Of several servers, only the one whose update finds the row sends the mail.
            if due.filter(pk=request.pk).update(reminded=now):
                write_in_thread(request, whoever_must_act(request), "mail/reminder.txt", {})
                count += 1
    return count
