"""Say which names a depositor may write, and which addresses it may give them.

A depositor is either a repository, which owns its names, or an archive, which only adds the address
of its copy. Its `starts` are the URL prefixes with which its addresses must begin.
"""

from collections.abc import Sequence
from functools import lru_cache

from namespaces.models import Depositor

from .beginnings import Beginnings
from .problems import BadRow
from .storage import Record

MOST_STARTS_SHOWN = 20  # allowed URL prefixes that an error message lists


def depositor_among(depositors: Sequence[Depositor], old: Record | None) -> Depositor | None:
    """Return the depositor that may write a name, or None. `old` is None for a new name.

    `old` has the name's stored values. The result is the first repository that may write the name,
    or else the first archive. A repository may create names and change its own. With the setting
    `takes_over`, it may also change the assigned names that no repository owns yet.
    """
    for depositor in depositors:
        is_new_or_own = old is None or old["depositor_id"] == depositor.pk
        if is_new_or_own and not depositor.is_archive:
            return depositor
        is_unowned = old is not None and old["depositor_id"] is None and old["state"] == "assigned"
        if depositor.takes_over and is_unowned:
            return depositor
    # An archive can add its copy to anyone's name, but only once that is public.
    if old is None or old["state"] == "reserved":
        return None
    return next((depositor for depositor in depositors if depositor.is_archive), None)


def is_allowed(url: str, depositor: Depositor) -> bool:
    """Return whether an address begins with one of the URL prefixes in `depositor.starts`.

    A depositor with no such prefixes may give any address.
    """
    return not depositor.starts or _index_of(tuple(depositor.starts)).cover(url)


@lru_cache(64)  # Each move can add a prefix, so this index may be slow to build.
def _index_of(starts: tuple[str, ...]) -> Beginnings:
    return Beginnings(starts)


def outside_starts(url: str, depositor: Depositor) -> BadRow:
    """Return the error for an address that the depositor is not allowed to give."""
    starts = " or ".join(depositor.starts[:MOST_STARTS_SHOWN])
    if len(depositor.starts) > MOST_STARTS_SHOWN:
        starts += f" or one of {len(depositor.starts) - MOST_STARTS_SHOWN:,} more"
    message = (
        f"{url} is not an address of “{depositor}”, since those begin with {starts} "
        "(a maintainer of the branch can allow others)."
    )
    return BadRow("url-not-allowed", message, "urls")
