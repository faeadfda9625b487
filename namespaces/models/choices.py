"""The vocabularies that several models share."""

from django.db import models


class Kind(models.TextChoices):
    FORMAL = "formal"
    INFORMAL = "informal"


class Status(models.TextChoices):
    ACTIVE = "active"
    DEPRECATED = "deprecated"
    OBSOLETE = "obsolete"


class Origin(models.TextChoices):
    IANA = "iana", "IANA"
    LOCAL = "local"


class Track(models.TextChoices):
    COMMUNITY = "community"
    STANDARDS = "standards"
    FAST = "fast"


class State(models.TextChoices):
    DRAFT = "draft"
    IN_REVIEW = "in_review", "In review"
    CHANGES_REQUESTED = "changes_requested", "Changes requested"
    AWAITING_DIRECTION = "awaiting_direction", "Awaiting direction"
    AWAITING_COMPLETION = "awaiting_completion", "Awaiting completion"
    REGISTERED = "registered"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"


OPEN_STATES = (
    State.IN_REVIEW,
    State.CHANGES_REQUESTED,
    State.AWAITING_DIRECTION,
    State.AWAITING_COMPLETION,
)
