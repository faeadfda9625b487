"""Find the name to use in place of one that is withdrawn or deprecated."""

from typing import NamedTuple

from namespaces.models import Name, NameState

from .lookup import find_name

MOST_STEPS = 10  # along a chain of successors. Each takes a query.


class Successor(NamedTuple):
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
        if not (successor and successor.name and successor.name.state == NameState.WITHDRAWN):
            return successor
        successor = successor_of(successor.name)
    return None
