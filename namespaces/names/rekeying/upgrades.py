"""Update the branches and keys in a database that an earlier release wrote.

This runs when the database is set up, and after a backup is restored.
"""

from namespaces.locks import registry_lock
from namespaces.models import Branch, Namespace, Origin
from namespaces.names.branches.opening import open_root

from .rule_changes import rekey_outdated


def upgrade_branches() -> None:
    """Open any missing root branches, and give names new keys where built-in rules have changed.

    A root branch covers a whole namespace. Each local namespace needs one.
    """
    rootless = Namespace.objects.filter(origin=Origin.LOCAL).exclude(
        pk__in=Branch.objects.values("namespace")
    )
    # Nearly always there is nothing to do, and taking the lock would empty every cache.
    if rootless.exists():
        with registry_lock():
            # Load the namespaces one at a time. The server's workers are forked from this process,
            # so each would inherit the memory that loading them all would take.
            for pk in rootless.order_by("pk").values_list("pk", flat=True):
                open_root(Namespace.objects.select_related("current").get(pk=pk))
    rekey_outdated()
