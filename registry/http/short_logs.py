"""Log in one line the faults that every request would repeat, since tracebacks would bury them."""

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
            # Django's own words advise a setting that an operator cannot reach.
            record.msg = (
                f"{record.getMessage().partition(' You may need')[0]} See URN_REGISTRY_URL."
            )
            record.args, record.exc_info = (), None
        elif isinstance(error, SuspiciousOperation):  # Any client can cause these.
            record.exc_info = None
        return True
