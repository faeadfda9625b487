"""What each worker does besides answering requests."""

import logging
import os
import signal
import threading
import time

from django.db import close_old_connections

from namespaces.workflow import remind_overdue

from .outbox.delivery import deliver_due

logger = logging.getLogger(__name__)

MAIL_SECONDS = 0.5
REMINDER_SECONDS = 60


def start(parent: int) -> None:
    threading.Thread(target=_send_mail, name="mail", daemon=True).start()
    threading.Thread(target=_end_with, args=[parent], name="orphan", daemon=True).start()


def _send_mail() -> None:
    next_reminders = 0.0
    while True:
        pause = MAIL_SECONDS
        try:
            if time.monotonic() >= next_reminders:
                remind_overdue()
                next_reminders = time.monotonic() + REMINDER_SECONDS
            deliver_due()
        except Exception:  # Whatever it was, the mail must go out later.
            logger.exception("Mail is waiting")
            pause = 5
        finally:
            close_old_connections()
        time.sleep(pause)


def _end_with(parent: int) -> None:
    """After `kill -9` of the server, a worker left behind would hold the port."""
    while os.getppid() == parent:
        time.sleep(0.1)
    os.kill(os.getpid(), signal.SIGKILL)
