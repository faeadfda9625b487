"""Bring branches and keys up to this release, in a database that an earlier one wrote."""

from namespaces.locks import registry_lock
from namespaces.models import Branch, Namespace, Origin
from namespaces.names.branches.delegation import open_root

from .rule_changes import rekey_outdated


def upgrade_branches() -> None:
    """Open the root branch of each local namespace that lacks one, and follow built-in rules."""
    rootless = Namespace.objects.filter(origin=Origin.LOCAL).exclude(
        pk__in=Branch.objects.values("namespace")
    )
    # Nearly always there is nothing to do, and taking the lock would empty every cache.
    if rootless.exists():
        with registry_lock():
            # One at a time: the server's workers would inherit the memory for them all.
            for pk in rootless.order_by("pk").values_list("pk", flat=True):
                open_root(Namespace.objects.select_related("current").get(pk=pk))
    rekey_outdated()
