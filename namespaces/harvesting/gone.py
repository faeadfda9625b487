"""List the names whose records have vanished from a repository, until a maintainer deals with them.

A harvest never withdraws a name, since a record may vanish by mistake. It only marks the name as
dropped. The name leaves this list when its record comes back, when it is withdrawn or handed to
another depositor (a repository that supplies names), or when a maintainer chooses to keep it.
"""

from collections.abc import Collection

from django.db.models import Count, Q, QuerySet, Sum

from namespaces.models import Depositor, HarvestedName
from namespaces.names.branches.depositors import locked_depositor
from namespaces.refusals import Refused, Stale
from namespaces.rights import Actor


def gone_from(depositor: Depositor) -> QuerySet[HarvestedName]:
    """Return the list of the names whose records have vanished from this depositor."""
    # `depositor.harvested` has a HarvestedName row for each name that its harvests have given.
    gone = depositor.harvested.filter(is_dropped=True, is_kept=False, name__state="assigned")
    # A depositor is a repository, which owns its names, or an archive, which only adds copies to
    # anyone's names. For a repository, leave out the names that now belong to another one.
    if not depositor.is_archive:
        gone = gone.filter(Q(name__depositor=depositor) | Q(name__depositor=None))
    return gone.order_by("name_id")


def fingerprint(gone: QuerySet[HarvestedName]) -> str:
    """Return a short text that changes when the list does. The page sends it back in its form."""
    return "{count} {sum}".format(**gone.aggregate(count=Count("pk"), sum=Sum("pk")))


def keep_names(depositor: Depositor, by: Actor, name_ids: Collection[str]) -> int:
    """Take the names with these primary keys off the list. Return how many were on it."""
    with locked_depositor(depositor, by):
        # A longer number would overflow the database's integers.
        numbers = [text for text in name_ids if text.isdecimal() and len(text) < 19]
        if not numbers:
            raise Refused("Tick the names that are to be kept as they are.")
        return gone_from(depositor).filter(name__in=numbers).update(is_kept=True)


def keep_all_names(depositor: Depositor, by: Actor, seen: str) -> int:
    """Take all the names off the list, unless its fingerprint differs from the page's, `seen`."""
    with locked_depositor(depositor, by):
        gone = gone_from(depositor)
        if fingerprint(gone) != seen:
            raise Stale("The list has changed since you opened the page, so nothing was done.")
        return gone.update(is_kept=True)
