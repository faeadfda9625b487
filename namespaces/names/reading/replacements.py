"""Find the name to use in place of one that is withdrawn or deprecated."""

from typing import NamedTuple

from namespaces.models import Name, NameState

from .lookup import find_name

MOST_STEPS = 10  # A chain of successors is followed only this far, since each step takes a query.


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
