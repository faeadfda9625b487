"""Reinstate a withdrawn name, or delete a reserved one.

A maintainer does these on the name's page. No row of a file or of the API can ask for them, so they
do not go through `write_names`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import BranchRequest, HistoryAction, Name, NameState
from namespaces.models.event import REDACTED
from namespaces.names.history import apply_changes, entry_for, require_reason
from namespaces.names.reading.branch_lookup import branch_of
from namespaces.refusals import Refused, Stale
from namespaces.rights import Actor

from .planner import WritePlanner
from .plans import WriteOptions
from .problems import BadRow


def reinstate(name: Name, by: Actor, reason: str) -> str:
    """Make a withdrawn name assigned again, as it was. Return a warning, or ""."""
    with locked_name(name):
        by.require_maintains(branch_of(name))
        if name.state != NameState.WITHDRAWN:
            raise Refused(f"{name} is not withdrawn.")
        reason = require_reason(reason, "Say why it is reinstated. The reason is public.")
        values = {"state": "assigned", "reason": ""} | _before_withdrawal(name)
        warning = ""
        if values["successor"]:
            # The old successor may no longer be allowed, for example if it now leads back here.
            try:
                WritePlanner(by, WriteOptions(update=True)).successors.check(
                    name.key, values["successor"]
                )
            except BadRow as fault:
                warning = f"It did not get its old successor back. {fault.message}"
                values["successor"] = ""
        changes = apply_changes(name, values)
        name.updated = timezone.now()
        name.save()
        entry_for(name, by, HistoryAction.REINSTATED, changes, reason).save()
    return warning


def _before_withdrawal(name: Name) -> dict[str, str]:
    """Return the standing and the successor that a name had until it was last withdrawn."""
    withdrawal = name.history.filter(action=HistoryAction.WITHDRAWN).last()
    # A withdrawal that lists no changes is the entry that created the name. Such a name was
    # withdrawn from the start, so it has no earlier values.
    if withdrawal is None or not withdrawal.changes:
        return {"standing": "", "successor": ""}
    values = {"standing": name.standing, "successor": name.successor}
    # Undo the entries in memory, from the latest one back to the withdrawal itself.
    for entry in name.history.filter(pk__gte=withdrawal.pk).reverse():
        for key in values.keys() & entry.changes.keys():
            values[key] = entry.changes[key][0]  # Each change is stored as [old, new].
    if REDACTED in values["successor"]:  # A takedown has cut part of it out, so it is no URN now.
        values["successor"] = ""
    return values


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
