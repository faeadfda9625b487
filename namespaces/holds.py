"""Say whether the site is "held". A site is held from a restore until a registrar resumes it.

A backup lacks the numbers and names that were given out after it was made, so a restored site could
give them out again. A held site therefore registers nothing, and takes no new names or branches,
until a registrar has said which numbers come next. `workflow/resuming.py` ends the hold.
"""

from .models import Hold
from .refusals import SiteHeld


def current_hold() -> Hold | None:
    return Hold.objects.filter(ended=None).first()


def why_held() -> str | None:
    """Return the words that tell a person of the hold, or None if the site is not held."""
    hold = current_hold()
    if hold is None:
        return None
    return (
        f"This site was restored from a backup of {hold.backup_time}. Until a registrar resumes "
        "it, it registers nothing and takes no new names or branches."
    )


def require_not_held() -> None:
    reason = why_held()
    if reason:
        raise SiteHeld(reason)
