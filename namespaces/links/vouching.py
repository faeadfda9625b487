"""Let a maintainer vouch for an address: say that it works, although its checks fail.

Some sites refuse every robot, but work well in a browser. The address's Link row stores the finding
that the maintainer overruled, in `vouched_despite`. When a later check has that same finding,
`recording` counts it as a success.
"""

from django.utils import timezone

from namespaces.locks import names_lock
from namespaces.models import Health, Link
from namespaces.models.link import NOT_VOUCHED, WORKING
from namespaces.names.reading.branch_lookup import branch_of
from namespaces.refusals import Refused
from namespaces.rights import Actor

from .recording import if_watched, next_check


def require_may_vouch(link: Link, by: Actor) -> None:
    # Look the branch up afresh. If the name has come under a newly opened branch, `link.branch`
    # still points to the old one until the daily update of Links.
    by.require_maintains(branch_of(link.name))


def vouch(link: Link, by: Actor) -> None:
    """Make the link `ok`, in spite of its present finding."""
    with names_lock(link.name.namespace.nid):
        link = _read_again(link, by)
        if link.health in (Health.OK, Health.UNCHECKED):
            raise Refused("No check speaks against this address, so it needs no vouching.")
        if link.health == Health.BROKEN:
            # Remember this, so that `stop_vouching` can make the link broken again.
            link.was_broken_since = link.failing_since
        Link.objects.filter(pk=link.pk).update(
            **WORKING,  # the health `ok`, with no failures
            vouched=timezone.now(),
            vouched_by=by.account,
            vouched_despite=link.finding,
            was_broken_since=link.was_broken_since,
            told=Health.OK,  # Maintainers count as told, so the weekly mail skips this change.
            due=next_check(Health.OK),
        )


def stop_vouching(link: Link, by: Actor) -> None:
    """Take the vouching back, and have the link checked again if its branch's checks are on.

    A link that was broken before the vouching becomes broken again.
    """
    with names_lock(link.name.namespace.nid):
        link = _read_again(link, by)
        if link.vouched is None:
            raise Refused("Nobody vouches for this address.")
        if link.was_broken_since:
            link.health, link.failing_since = Health.BROKEN, link.was_broken_since
        # The `ok` came from the vouching. Any other health came from a later check, and is kept.
        elif link.health == Health.OK:
            link.health = Health.UNCHECKED
        Link.objects.filter(pk=link.pk).update(
            **NOT_VOUCHED,  # This empties the fields that `vouch` has filled.
            health=link.health,
            failing_since=link.failing_since,
            due=if_watched(timezone.now()),
        )


def _read_again(link: Link, by: Actor) -> Link:
    """Check the actor's rights, and return the link as it is now, locked."""
    require_may_vouch(link, by)
    found = Link.objects.current().select_for_update().filter(pk=link.pk).first()
    if found is None:
        raise Refused("The name no longer has this address.")
    return found
