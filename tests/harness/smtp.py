import asyncio
import email
import email.policy
import re

from aiosmtpd.controller import Controller

from .waiting import free_port


class MailServer:
    """A real SMTP server that is down until it is entered."""

    def __init__(self, **options):
        self.options = options
        self.replies = {}  # a command, and what to answer in place of taking the message
        self.port = free_port()
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.received = []
        self.pause = 0

    def __enter__(self):
        self.controller = Controller(
            self, hostname="127.0.0.1", port=self.port, ready_timeout=60, **self.options
        )
        self.controller.start()
        return self

    def __exit__(self, *error):
        self.controller.stop()

    async def handle_MAIL(self, server, session, envelope, address, options):
        if "MAIL" in self.replies:
            return self.replies["MAIL"]
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if "RCPT" in self.replies:
            return self.replies["RCPT"]
        if address.startswith("unknown@"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if "DATA" in self.replies:
            return self.replies["DATA"]
        self.received.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        await asyncio.sleep(self.pause)
        return "250 OK"


def code_in(text):
    """The last code in this mail or log, where it stands on a line of its own."""
    codes = re.findall(r"^([A-Z0-9]{4}-[A-Z0-9]{4})\r?$", text, re.M)
    return codes[-1] if codes else None


def deliver_due():
    """Try each message that is due, and return how many left."""
    from registry.outbox.delivery import deliver_next
    from registry.outbox.models import Message

    before = Message.objects.count()
    while deliver_next():
        pass
    return before - Message.objects.count()
