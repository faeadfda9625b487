"""The mail backend that writes to the outbox."""

from collections.abc import Sequence
from email.utils import formatdate, make_msgid

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend

from .models import Message


class OutboxBackend(BaseEmailBackend):
    """Stores one copy for each recipient, so that nobody learns another's address."""

    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        for message in email_messages:
            # Fixed now, so that a message sent again after a crash is seen to be the same one.
            headers = {
                "Message-ID": make_msgid(domain=settings.MAIL_DOMAIN),
                "Date": formatdate(usegmt=True),
                "Auto-Submitted": "auto-generated",
                **message.extra_headers,
            }
            subject, body = " ".join(str(message.subject).split()), str(message.body)
            Message.objects.bulk_create(
                Message(recipient=recipient, subject=subject, body=body, headers=headers)
                for recipient in message.recipients()
            )
        return len(email_messages)
