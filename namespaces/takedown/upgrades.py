"""Complete the takedowns of earlier releases, after a migration or a restore.

When a registrar withheld (hid) a round, those releases left its cover note public. The cover note
is the comment that the registrant sent with the round.
"""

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
