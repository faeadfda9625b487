"""Send what waits in the outbox to the mail server."""

import logging
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils import timezone

from .models import Message

logger = logging.getLogger(__name__)

# Longer than any one SMTP exchange. If the sender dies, the message is due again after this.
LEASE = timedelta(minutes=3)
LONGEST_WAIT_SECONDS = 300


def deliver_due() -> int:
    """Try each message that is due, and return how many left. Safe to run in many processes."""
    # New mail first, and few at a time, so that a heap of failures holds none of it up.
    due = Message.objects.filter(next_attempt__lte=timezone.now()).order_by("attempts", "pk")[:20]
    return sum(_claim(message) and _deliver(message) for message in due)


def _claim(message: Message) -> bool:
    """Take the message for this process, and return False if another has taken it first."""
    unchanged = Message.objects.filter(pk=message.pk, attempts=message.attempts)
    message.attempts += 1
    return bool(unchanged.update(attempts=message.attempts, next_attempt=timezone.now() + LEASE))


def _deliver(message: Message) -> bool:
    row = Message.objects.filter(pk=message.pk)
    try:
        EmailMessage(
            message.subject,
            message.body,
            to=[message.recipient],
            headers=message.headers,
            connection=get_connection(**settings.MAIL_CONNECTION),
        ).send()
    except (OSError, ValueError) as error:  # smtplib's and ssl's errors are OSErrors
        wait = min(2 ** min(message.attempts, 10), LONGEST_WAIT_SECONDS)
        cause = f"{type(error).__name__}: {error}"
        row.update(last_error=cause, next_attempt=timezone.now() + timedelta(seconds=wait))
        logger.warning(
            "Message %s was not delivered; next try in %s s. %s", message.pk, wait, cause
        )
        return False
    row.delete()
    return True
