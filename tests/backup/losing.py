from contextlib import contextmanager

from django.db import transaction

from registry.backup import file, writing


@contextmanager
def machine_that_is_lost():
    """Whatever is done within is gone afterwards, and the database is new again."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def back_up(path):
    """The command would end the test's transaction."""
    file.write(path, writing._records())
    return path
