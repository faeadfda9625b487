"""Enter the NIDs that ship with the code."""

from namespaces.locks import registry_lock
from namespaces.models import ChangeAction, Namespace, Origin

from .versions import record_change


def add_missing_namespaces(namespaces: list[Namespace]) -> None:
    # Nearly always there is nothing to do, and taking the lock would empty every cache.
    if not _missing(namespaces):
        return
    with registry_lock():
        for namespace in _missing(namespaces):
            namespace.origin = Origin.IANA
            namespace.save()
            record_change(namespace, ChangeAction.IMPORTED)


def _missing(namespaces: list[Namespace]) -> list[Namespace]:
    found = Namespace.objects.filter(nid__in=[namespace.nid for namespace in namespaces])
    present = set(found.values_list("nid", flat=True))
    return [namespace for namespace in namespaces if namespace.nid not in present]
