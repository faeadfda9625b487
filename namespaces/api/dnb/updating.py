"""Read and change a name on behalf of a caller of /v2/, who is a maintainer or a depositor.

/v2/ is the API that imitates the URN service of the German National Library (DNB).

Several callers can give URLs to one name, and a write replaces only the caller's own. Those are
passed around as `priorities`, a dict such as {"https://example.org/1": 5}. The URL with the highest
priority comes first in the name.

`vars(name)` gives a name's field values as a dict, which is the form that `names.writing` takes.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from namespaces.locks import names_lock
from namespaces.models import Name, NameState
from namespaces.names.reading.branch_lookup import branch_of
from namespaces.names.writing.batches import write_names
from namespaces.names.writing.depositor_rights import depositor_among
from namespaces.names.writing.deposits import Addresses
from namespaces.names.writing.move_rules import BranchMoveRules
from namespaces.names.writing.owners import taken_over
from namespaces.names.writing.problems import RowWarning
from namespaces.rights import Actor

from .requests import DnbError, name_at


@contextmanager
def locked_name(urn: str) -> Iterator[Name]:
    """Yield a name under its namespace's lock. Any exception rolls back what was written."""
    name = name_at(urn)
    with names_lock(name.namespace.nid):
        name.refresh_from_db()
        yield name


def write_own_urls(name: Name, by: Actor, priorities: dict[str, int]) -> Sequence[RowWarning]:
    """Replace the caller's URLs by these, each with its priority, and return any warnings."""
    return update_name(name, by, {"urls": by_priority(priorities)}, priorities)


def update_name(
    name: Name, by: Actor, changes: dict[str, Any], priorities: dict[str, int] | None = None
) -> Sequence[RowWarning]:
    """Update and reload a name, and return any warnings.

    Call this under the names' lock. The result is checked only after the write, and the lock's
    transaction is what undoes the write if a check raises.
    """
    row = {"urn": name.urn, **changes}
    (write,) = write_names([row], by, update=True, as_depositor=True, priorities=priorities or {})
    name.refresh_from_db()
    if name.state == NameState.WITHDRAWN:
        raise DnbError(409, f"{name} has been withdrawn, so it takes no changes.")
    changes_urls = "urls" in changes or "remove_urls" in changes
    if changes_urls and not name.urls:
        raise DnbError(400, "That would leave the name with no address.")
    return write.advice


def may_take_over(name: Name, by: Actor, given: Iterable[str]) -> bool:
    """Return whether a call that registers an existing name may update it, in place of a 409.

    A depositor with the setting `takes_over` becomes the owner of any name that it writes and that
    has no depositor yet. Only such a caller may register an existing name.

    If the name has URLs, the `given` URLs must also include one of them. A client that numbers its
    own names may have hit on the name of another work, and it relies on the 409 to learn that.
    """
    addresses = addresses_for(name, by)
    has_setting = addresses.depositor is not None and addresses.depositor.takes_over
    if name.depositor_id or not has_setting:
        return False
    return not name.urls or any(addresses.meant_by(url) in addresses.urls for url in given)


def addresses_for(name: Name, by: Actor) -> Addresses:
    """Return a name's addresses from the caller's side.

    The result's `own` lists the caller's URLs. Its `meant_by` turns a URL that has moved into the
    new one, and returns any other URL unchanged.
    """
    branch = branch_of(name)
    # This is the depositor as which the caller writes this name, or None.
    depositor = depositor_among(by.depositors_in(branch), vars(name))
    moves = BranchMoveRules(branch).at(name.key, depositor)
    # If the caller's next write will make it the name's owner, show the name as it will be then.
    changes_of_owner = taken_over(depositor, vars(name), moves)  # usually {}
    return Addresses(vars(name) | changes_of_owner, depositor, moves)


def own_priorities(name: Name, by: Actor) -> dict[str, int]:
    """Return the priority of each of the caller's own addresses."""
    branch = branch_of(name)
    depositors = by.depositors_in(branch)
    if depositors:  # Someone who is both a depositor and a maintainer acts as the depositor here.
        may_write = depositor_among(depositors, vars(name)) is not None
    else:
        may_write = by.maintains(branch)
    if not may_write:
        return {}
    addresses = addresses_for(name, by)
    return {url: addresses.priority_of(url) for url in addresses.own}


def by_priority(priorities: dict[str, int]) -> list[str]:
    """Return the URLs, with the highest priority first."""
    return sorted(priorities, key=lambda url: -priorities[url])
