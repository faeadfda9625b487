"""The site's EMAIL_BACKEND, which stores each message in the outbox and sends nothing.

All mail goes through it, allauth's included. `delivery` sends the stored messages later.
"""

from collections.abc import Sequence
from datetime import timedelta
from email.utils import formatdate, make_msgid

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone

from .models import Message


class OutboxBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        for message in email_messages:
            enqueue(message)
        return len(email_messages)


def enqueue(
    message: EmailMessage, digest: str | None = None, delay: timedelta = timedelta()
) -> None:
    """Store one copy for each recipient, so that nobody learns another's address.

    The message is not sent before `delay` has passed. `digest` is a key for grouping: waiting
    messages that have the same key and the same recipient are joined into one mail.
    """
    # Set the ID and the date now, and not at delivery. If a crash causes the message to be sent
    # twice, the recipient's mail program can then see that both are the same message.
    headers = {
        "Message-ID": make_msgid(domain=settings.MAIL_DOMAIN),
        "Date": formatdate(usegmt=True),
        "Auto-Submitted": "auto-generated",
        **message.extra_headers,
    }
    Message.objects.bulk_create(
        Message(
            recipient=recipient,
            subject=" ".join(str(message.subject).split()),
            body=str(message.body),
            headers=headers,
            digest=digest,
            next_attempt=timezone.now() + delay,
        )
        for recipient in message.recipients()
    )
