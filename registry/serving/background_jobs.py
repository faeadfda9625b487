"""What each worker does besides answering requests."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable

from django.db import close_old_connections

from namespaces.names.branches.confirmations import remind_branches
from namespaces.workflow import remind_overdue
from registry.outbox.delivery import deliver_due

logger = logging.getLogger(__name__)

MAIL_SECONDS = 0.5
REMINDER_SECONDS = 60


def start(parent: int) -> None:
    for target, args in (
        (_repeat, [deliver_due, MAIL_SECONDS]),
        (_repeat, [remind_overdue, REMINDER_SECONDS]),
        (_repeat, [remind_branches, 60 * REMINDER_SECONDS]),
        (_end_with, [parent]),
    ):
        threading.Thread(target=target, args=args, daemon=True).start()


def _repeat(chore: Callable[[], int], seconds: float) -> None:
    while True:
        try:
            pause = 0 if chore() else seconds
        except Exception:  # Whatever it was, the mail must go out later.
            logger.exception("%s will be tried again", chore.__name__)
            pause = max(seconds, 5)
        finally:
            close_old_connections()
        time.sleep(pause)


def _end_with(parent: int) -> None:
    """Kill this worker once its parent has gone, or it would go on holding the port."""
    while os.getppid() == parent:
        time.sleep(0.1)
    os.kill(os.getpid(), signal.SIGKILL)
