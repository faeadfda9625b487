"""Bring what earlier releases took down up to this one, in a database or from a backup."""

from namespaces.locks import registry_lock
from namespaces.models import Action, Comment, Redaction
from namespaces.passages.finding import Passage
from namespaces.passages.memory import remember


def upgrade_takedowns() -> None:
    """Forget the words of each passage, and withhold the cover note of each withheld round."""
    notes = Comment.objects.filter(
        withheld=False, round__withheld=True, event__action=Action.SUBMIT
    )
    # Nearly always there is nothing to do, and taking the lock would empty every cache.
    if Redaction.objects.exists() or notes.exists():
        with registry_lock():
            for row in Redaction.objects.select_related("namespace"):
                remember(Passage(row.passage), f"It was redacted from “{row.namespace}”.")
            Redaction.objects.all().delete()
            notes.update(withheld=True)
