"""Send the messages in the outbox to the mail server.

The job process calls `deliver_next` again and again. A message is deleted once the server has
accepted it. After a failure it is tried again, with longer and longer waits, unless the server has
permanently refused that message or its recipient.

Messages to one recipient that share a `digest` key are sent as one mail. For example, an expert's
comments go out together with their decision. Each part stays a separate row until it is sent. So
one comment can still be removed, and the comments are sent even if no decision follows.
"""

import logging
import re
import smtplib
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db.models import Exists, OuterRef
from django.utils import timezone

from .models import Message
from .state import mail_waits

logger = logging.getLogger(__name__)

# A process reserves a message for this long, which is longer than any SMTP exchange. If the process
# dies, the message is due again afterwards.
LEASE = timedelta(minutes=3)
LONGEST_WAIT_SECONDS = 300
# With these codes, the server asks for a login or for TLS (RFC 4954 §6). They are not the message's
# fault, whichever command they answer.
LOGIN_CODES = (530, 534, 535, 538)
TOO_LARGE_CODE = 552
DIVIDER = f"{'-' * 70}\n\n"
# A server may refuse a recipient with an error that is really about this site, such as "5.7.1 Relay
# access denied". The operator can mend that, so the message is tried again.
_BLAMES_THIS_SITE = re.compile(
    # RFC 3463's codes for a bad sender address (5.1.7 and 5.1.8) and for policy (5.7.x).
    rb"^5\.(?:1\.[78]|7\.\d+)\b"
    # Or a word that points at the sending side. The exception is for "User unknown in relay
    # recipient table", which really is about the recipient.
    rb"|\b(?:sender|relay(?:ing)?|client host|helo|ehlo|authenticat\w+)\b(?! recipient)",
    re.I,
)


def deliver_next() -> bool:
    """Try to send one message that is due, and return whether there was one.

    Several processes can safely call this at the same time.
    """
    if mail_waits():  # The site has no mail server.
        return False
    # Pick only the latest message of a digest. `_deliver` adds the earlier ones to its body.
    later_in_digest = Message.objects.filter(
        digest=OuterRef("digest"), recipient=OuterRef("recipient"), pk__gt=OuterRef("pk")
    )
    due = Message.objects.filter(
        ~Exists(later_in_digest), refused=False, next_attempt__lte=timezone.now()
    )
    # Take new mail first, so that a pile of failing messages does not delay it. Read a few, since
    # another process may claim the first.
    for message in due.order_by("attempts", "pk")[:5]:
        if _claim(message):
            _deliver(message)
            return True
    return False


def _claim(message: Message) -> bool:
    """Take the message for this process, and return False if another has taken it first."""
    if message.digest is not None:
        _close_digest(message)
    # A claim adds one to `attempts`, so this matches no row if another process has claimed it.
    unchanged = Message.objects.filter(
        pk=message.pk, attempts=message.attempts, digest=message.digest
    )
    message.attempts += 1
    return bool(unchanged.update(attempts=message.attempts, next_attempt=timezone.now() + LEASE))


def _close_digest(message: Message) -> None:
    """Give the message and its earlier parts a new digest key, so that no later message joins them.

    Otherwise a later message would include parts that another process is already sending. The mail
    server might also refuse that later message, for including a part that it has refused before.
    """
    parts = Message.objects.filter(
        digest=message.digest, recipient=message.recipient, pk__lte=message.pk
    )
    message.digest = f"sent with {message.pk}"
    parts.update(digest=message.digest)


def _with_earlier_parts(message: Message) -> list[Message]:
    """Return the message, and then the earlier ones of its digest, oldest first."""
    if message.digest is None:
        return [message]
    digest = Message.objects.filter(digest=message.digest, recipient=message.recipient)
    return [message, *digest.filter(pk__lt=message.pk)]


def _deliver(message: Message) -> None:
    parts = _with_earlier_parts(message)
    connection = get_connection(**settings.MAIL_CONNECTION)
    is_open = False
    try:
        connection.open()
        is_open = True
        EmailMessage(
            message.subject,
            DIVIDER.join(part.body for part in parts),
            to=[message.recipient],
            headers=message.headers,
            connection=connection,
        ).send()
    except (OSError, ValueError) as error:  # smtplib's and ssl's errors are OSErrors
        # A failure to connect or to log in is never the message's fault.
        _record_failure(message, error, refused=is_open and _is_permanent(error))
    else:
        # Delete before closing the connection. If the process were killed while it closes, the
        # mail would otherwise be sent twice.
        Message.objects.filter(pk__in=[part.pk for part in parts]).delete()
    finally:
        with suppress(OSError):  # A failure to close does not undo the delivery.
            connection.close()


def _is_permanent(error: Exception) -> bool:
    """Return whether the server will never accept this message or recipient (RFC 5321 §4.2.1)."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        ((code, reply),) = error.recipients.values()  # Each message has only one recipient.
        # Remove e-mail addresses, or one such as sender@example.org would match the word "sender".
        without_addresses = re.sub(rb"\S*@\S*", b"", reply)
        if _BLAMES_THIS_SITE.search(without_addresses):
            return False
    elif isinstance(error, smtplib.SMTPDataError):
        code = error.smtp_code
    elif isinstance(error, smtplib.SMTPSenderRefused):
        # A server reports a message that is too large at this step. Any other refusal of the sender
        # affects every message, and ends once the operator mends it.
        return error.smtp_code == TOO_LARGE_CODE
    else:
        # An OSError is a network failure, which may pass. Otherwise it is a ValueError, which means
        # that the address cannot be written in SMTP.
        return not isinstance(error, OSError)
    return code >= 500 and code not in LOGIN_CODES


def _record_failure(message: Message, error: Exception, refused: bool) -> None:
    wait = min(2 ** min(message.attempts, 10), LONGEST_WAIT_SECONDS)
    cause = f"{type(error).__name__}: {error}"
    if isinstance(error, smtplib.SMTPNotSupportedError) and "STARTTLS" in str(error):
        cause += (
            " A password is sent only over TLS. Set EMAIL_URL to a port that offers it, or leave"
            " the password out if the server needs none."
        )
    Message.objects.filter(pk=message.pk).update(
        last_error=cause, refused=refused, next_attempt=timezone.now() + timedelta(seconds=wait)
    )
    outlook = "it is refused for good" if refused else f"next try in {wait} s"
    logger.warning("Message %s was not delivered; %s. %s", message.pk, outlook, cause)
