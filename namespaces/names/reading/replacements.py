"""Find the name to use in place of one that is withdrawn or deprecated, and the reverse."""

from typing import NamedTuple

from namespaces.models import Name, NameState

from .lookup import find_name

MOST_STEPS = 10  # A chain of successors is followed only this far, since each step takes a query.
MOST_PREDECESSORS = 50


class Successor(NamedTuple):
    """The URN that a name's maintainers recommend in its place."""

    urn: str
    name: Name | None  # None unless it is recorded here, and public


def successor_of(name: Name) -> Successor | None:
    if not name.successor:
        return None
    found = find_name(name.successor)
    return Successor(name.successor, found if found and found.is_public else None)


def replacement_from(first: Successor | None) -> Successor | None:
    """Return the first successor in a chain that is not itself withdrawn, if there is one."""
    successor = first
    for _ in range(MOST_STEPS):
        if successor is None or successor.name is None:  # The chain cannot be followed further.
            return successor
        if successor.name.state != NameState.WITHDRAWN:
            return successor
        successor = successor_of(successor.name)
    return None


def predecessors_of(name: Name) -> list[str]:
    """Return the public names that give this one as their successor."""
    # The index of successors covers only rows with `successor > ""`. The query has to repeat that
    # condition, or the database may not use the index.
    found = Name.objects.public().filter(successor__gt="", successor__in={name.urn, name.key})
    return sorted(found.values_list("urn", flat=True)[:MOST_PREDECESSORS])
