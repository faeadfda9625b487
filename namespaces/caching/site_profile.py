"""Keep the operator's logo and texts in memory, since every page shows some of them."""

import uuid

from namespaces.models import SiteProfile

from . import invalidation

# The cached profile, with the database's stamp when it was read. Saving it changes that stamp.
_known: tuple[uuid.UUID, SiteProfile] | None = None


def current() -> SiteProfile:
    """Return the profile, which is at most invalidation.POLL_SECONDS behind the database.

    All requests share the object, so never change it.
    """
    global _known
    stamp = invalidation.current().everything
    if _known is not None:
        known_stamp, profile = _known
        if known_stamp == stamp:
            return profile
    profile = SiteProfile.read()
    _known = (stamp, profile)
    return profile
