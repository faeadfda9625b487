"""Bring what earlier releases took down up to this one, in a database or from a backup."""

from namespaces.locks import registry_lock
from namespaces.models import Action, Comment


def upgrade_takedowns() -> None:
    """Withhold the cover note of each withheld round."""
    notes = Comment.objects.filter(
        withheld=False, round__withheld=True, event__action=Action.SUBMIT
    )
    # Nearly always there is nothing to do, and taking the lock would empty every cache.
    if notes.exists():
        with registry_lock():
            notes.update(withheld=True)
