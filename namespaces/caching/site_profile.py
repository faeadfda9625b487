"""The operator's logo and texts, in memory, since every page shows some of them."""

import uuid

from namespaces.models import SiteProfile

from . import invalidation

_known: tuple[uuid.UUID, SiteProfile] | None = None


def current() -> SiteProfile:
    """Return the profile, which is at most invalidation.POLL_SECONDS behind. Never change it."""
    global _known
    stamp, known = invalidation.current().everything, _known
    if known is None or known[0] != stamp:
        known = _known = stamp, SiteProfile.read()
    return known[1]
