"""The sets of choices that several models share."""

from django.db import models


class Kind(models.TextChoices):
    """A formal namespace has a NID of its own choosing. An informal one gets urn-<number>."""

    FORMAL = "formal"
    INFORMAL = "informal"


class Status(models.TextChoices):
    """Whether a namespace is still in use."""

    ACTIVE = "active"
    DEPRECATED = "deprecated"
    OBSOLETE = "obsolete"


class Origin(models.TextChoices):
    """Whether a namespace came from IANA's registry, or was registered on this site."""

    IANA = "iana", "IANA"
    LOCAL = "local"


class Track(models.TextChoices):
    """Who decides a request.

    On the community track, an expert does. On the standards track, the experts approve and a
    standards body then directs the registration. On the fast track, which is for recognised bodies,
    the experts only advise.
    """

    COMMUNITY = "community"
    STANDARDS = "standards"
    FAST = "fast"


class State(models.TextChoices):
    """Where a request is in its review.

    AWAITING_DIRECTION waits for the standards body's decision, on the standards track.
    AWAITING_COMPLETION waits for a registrar to complete the registration, on the fast track.
    """

    DRAFT = "draft"
    IN_REVIEW = "in_review", "In review"
    CHANGES_REQUESTED = "changes_requested", "Changes requested"
    AWAITING_DIRECTION = "awaiting_direction", "Awaiting direction"
    AWAITING_COMPLETION = "awaiting_completion", "Awaiting completion"
    REGISTERED = "registered"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


# The states of a request that has been submitted, and not yet decided or withdrawn.
OPEN_STATES = (
    State.IN_REVIEW,
    State.CHANGES_REQUESTED,
    State.AWAITING_DIRECTION,
    State.AWAITING_COMPLETION,
)
