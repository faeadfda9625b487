"""Tell a database that is away or full from a fault in the code."""

from django.db import InterfaceError, OperationalError

ERRORS = (OperationalError, InterfaceError)


def cause(error: BaseException) -> str:
    return " ".join(str(error).split())
