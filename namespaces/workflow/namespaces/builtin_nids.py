"""Store the list of IANA's namespaces that ships with the code, so that a new site starts with it.

This project wrote a short description of each. When a release changes one, the stored namespace is
updated, unless it was registered here or on another site like this one.
"""

from collections.abc import Iterator

from namespaces.locks import registry_lock
from namespaces.models import ChangeAction, Namespace, Origin

from .versions import record_change

DESCRIPTIVE = ("title", "description", "organisation", "example")


def enter_builtin_namespaces(builtin: list[Namespace]) -> None:
    """Add the built-in namespaces that are missing, and update the descriptions of the others."""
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
    """Yield each namespace that is missing or outdated, with its new values set but not saved."""
    stored = Namespace.objects.in_bulk([each.nid for each in builtin], field_name="nid")
    for shipped in builtin:
        existing = stored.get(shipped.nid)
        if existing is None:
            yield shipped
        elif not (existing.is_ours or existing.is_from_another_instance):
            if not shipped.description:
                continue  # The stored title then comes from an import, and must be kept.
            changes = {
                key: getattr(shipped, key)
                for key in DESCRIPTIVE
                if getattr(shipped, key) != getattr(existing, key)
            }
            for key, value in changes.items():
                setattr(existing, key, value)
            if changes:
                yield existing
