"""Tell a database that is away or full from a fault in the code."""

import logging

from django.db import InterfaceError, OperationalError

ERRORS = (OperationalError, InterfaceError)


def cause(error: BaseException) -> str:
    return " ".join(str(error).split())


class OneLine(logging.Filter):
    """Log a database outage as one line, since a traceback for each request would bury it."""

    def filter(self, record: logging.LogRecord) -> bool:
        if record.exc_info and isinstance(error := record.exc_info[1], ERRORS):
            record.msg = f"{record.getMessage()} (database: {cause(error)})"
            record.args, record.exc_info = (), None
        return True
