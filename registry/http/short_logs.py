"""Log certain errors in one line, without a traceback.

A database outage or a wrong host name fails every request in the same way. A traceback for each
would bury the rest of the log.
"""

import logging

from django.core.exceptions import DisallowedHost, SuspiciousOperation

from registry.database import outage


class OneLine(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        if isinstance(error, outage.ERRORS):
            record.msg = f"{record.getMessage()} (database: {outage.cause(error)})"
            record.args, record.exc_info = (), None
        elif isinstance(error, DisallowedHost):
            # Django's message ends in advice to change ALLOWED_HOSTS, which an operator cannot do.
            complaint, _, _advice = record.getMessage().partition(" You may need")
            record.msg = f"{complaint} See URN_REGISTRY_URL."
            record.args, record.exc_info = (), None
        elif isinstance(error, SuspiciousOperation):  # Any client can cause these.
            record.exc_info = None
        return True
