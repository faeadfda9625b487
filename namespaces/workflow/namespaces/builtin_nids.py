"""Enter the NIDs that ship with the code, with this project's description of each."""

from collections.abc import Iterator

from namespaces.locks import registry_lock
from namespaces.models import ChangeAction, Namespace, Origin

from .versions import record_change

DESCRIPTIVE = ("title", "description", "organisation", "example")


def enter_builtin_namespaces(builtin: list[Namespace]) -> None:
    """Add those that are missing, and describe the others. Their other facts stay."""
    # Nearly always there is nothing to do, and taking the lock would empty every cache.
    if not any(_outdated(builtin)):
        return
    with registry_lock():
        for namespace in list(_outdated(builtin)):
            action = ChangeAction.UPDATED if namespace.pk else ChangeAction.IMPORTED
            namespace.origin = Origin.IANA
            namespace.save()
            record_change(namespace, action)


def _outdated(builtin: list[Namespace]) -> Iterator[Namespace]:
    """Yield each namespace that must be saved, as it should be."""
    stored = Namespace.objects.in_bulk([each.nid for each in builtin], field_name="nid")
    for ours in builtin:
        theirs = stored.get(ours.nid)
        if theirs is None:
            yield ours
        elif not (theirs.is_ours or theirs.is_from_another_instance):
            changes = {
                key: getattr(ours, key)
                for key in DESCRIPTIVE
                if getattr(ours, key) != getattr(theirs, key)
            }
            for key, value in changes.items():
                setattr(theirs, key, value)
            if changes and ours.description:
                yield theirs
