"""Write a message from a template to the outbox."""

from collections.abc import Iterable
from typing import Any, Protocol

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string

from .state import warn_if_mail_waits


class Reader(Protocol):
    """An account that can get mail. Only these two of its fields are needed here."""

    email: Any
    is_active: Any


def write_to(
    readers: Iterable[Reader], subject: str, template: str, context: dict[str, Any]
) -> None:
    """Queue one message for each reader whose account is active."""
    addresses = {reader.email for reader in readers if reader.is_active}
    write_to_addresses(sorted(addresses), subject, template, context)


def write_to_addresses(
    addresses: list[str], subject: str, template: str, context: dict[str, Any]
) -> None:
    """Queue one message for each e-mail address, whether or not it has an account."""
    body = render_to_string(template, context)
    # This only stores the message, since the site's mail backend is the outbox.
    EmailMessage(f"[{settings.SITE_NAME}] {subject}", body, to=addresses).send()
    if addresses:
        warn_if_mail_waits()  # If the site has no mail server, the next page says so.
