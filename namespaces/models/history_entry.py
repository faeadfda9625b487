"""The history of names and branches, which is also the API's feed of changes to names."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from .unchecked_key import unchecked_key


class HistoryAction(models.TextChoices):
    """What was done to a name or a branch. A label follows the actor, as in "Ann withdrew it"."""

    RESERVED = "reserved", "reserved it"
    ASSIGNED = "assigned", "assigned it"
    UPDATED = "updated", "changed it"
    WITHDRAWN = "withdrawn", "withdrew it"
    REINSTATED = "reinstated", "reinstated it"
    # The stored value stays "withheld", because programs that read the API already expect it.
    REDACTED = "withheld", "redacted a passage"
    OPENED = "opened", "opened it"
    HANDED_OVER = "handed_over", "replaced its maintainers"
    TAKEN_BACK = "taken_back", "took it back"
    CONFIRMED = "confirmed", "confirmed that it is still maintained"
    LIST_LOADED = "list_loaded", "confirmed that its list is loaded"


class HistoryEntry(models.Model):
    """One change to a name or a branch. The database refuses any edit of it but a redaction.

    The primary key is the sequence number in the API's names/changes/. A writer takes the
    namespace's lock first, so one namespace's entries are numbered in the order of their commits.
    """

    # These foreign keys have no constraint or index, which would slow a large import.
    namespace = unchecked_key("namespaces.Namespace", related_name="+")
    name = unchecked_key("namespaces.Name", null=True, blank=True, related_name="history")
    branch = unchecked_key("namespaces.Branch", null=True, blank=True, related_name="history")
    actor = unchecked_key(settings.AUTH_USER_MODEL, null=True, blank=True, related_name="+")
    batch = unchecked_key("namespaces.NameBatch", null=True, blank=True, related_name="+")
    # The repository or archive that made the change, if one did.
    depositor = unchecked_key("namespaces.Depositor", null=True, blank=True, related_name="+")
    time = models.DateTimeField(default=timezone.now)
    action = models.CharField(max_length=16, choices=HistoryAction)
    changes = models.JSONField(default=dict, blank=True)  # {field: [old, new]}
    note = models.TextField(blank=True)
    public = models.BooleanField(default=True, help_text="False while its name is reserved.")

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["namespace", "id"], name="history_feed"),
            models.Index(fields=["name"], name="history_of_name"),
            models.Index(
                fields=["branch"], condition=Q(branch__isnull=False), name="history_of_branch"
            ),
        ]
        verbose_name_plural = "history entries"

    def __str__(self) -> str:
        return f"{self.depositor or self.actor or 'The operator'} {self.get_action_display()}"

    @property
    def reason(self) -> str:
        """The entry's own note, or else the reason that was given for its whole batch."""
        return self.note or (self.batch.reason if self.batch else "")
