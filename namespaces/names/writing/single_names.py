"""What is done to one name at a time, and never by a file or the API."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import BranchRequest, HistoryAction, Name, NameState
from namespaces.models.name_fields import BLANK, TOMBSTONE
from namespaces.names.history import apply_changes, entry_for, require_reason
from namespaces.names.reading.lookup import branch_of
from namespaces.refusals import Refused, Stale
from namespaces.rights import Actor


def reinstate(name: Name, by: Actor, reason: str) -> None:
    """Make a withdrawn name assigned again, with the title and the addresses that it had."""
    with locked_name(name):
        by.require_maintains(branch_of(name))
        if name.state != NameState.WITHDRAWN:
            raise Refused(f"{name} is not withdrawn.")
        reason = require_reason(reason, "Say why it is reinstated. The reason is public.")
        cleared = {field.key: BLANK[field.key] for field in TOMBSTONE}
        changes = apply_changes(name, {"state": "assigned", **cleared})
        name.updated = timezone.now()
        name.save()
        entry_for(name, by, HistoryAction.REINSTATED, changes, reason).save()


def delete_reserved(name: Name, by: Actor) -> None:
    with locked_name(name):
        by.require_maintains(branch_of(name))
        if name.is_public:
            raise Refused(f"{name} has been public, so it can only be withdrawn.")
        if BranchRequest.objects.filter(held=name).exists():
            raise Refused(f"Someone has asked for {name}. Answer their request instead.")
        name.history.all().delete()
        Name.objects.filter(pk=name.pk).delete()


@contextmanager
def locked_name(name: Name) -> Iterator[None]:
    """Take the lock of a name's namespace, and read the name afresh."""
    with names_lock(name.namespace.nid):
        try:
            name.refresh_from_db()
        except Name.DoesNotExist:
            raise Stale("This name has been deleted since you opened the page.") from None
        yield
