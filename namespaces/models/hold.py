"""The pause after a restore. A backup may lack recent names, which must not be given out twice."""

from django.db import models
from django.utils import timezone


class Hold(models.Model):
    """The time from a restore until a registrar resumes the site.

    Meanwhile the site gives out no new names, branches or namespaces.

    Informal namespaces are numbered urn-1, urn-2 and so on, and the backup may lack the latest. So
    the registrar who resumes the site sets `next_informal`, and the row is kept to remember that.
    """

    backup_made = models.DateTimeField()
    began = models.DateTimeField(default=timezone.now)
    ended = models.DateTimeField(null=True, blank=True)
    next_informal = models.PositiveBigIntegerField(
        default=1, help_text="No lower informal number is given out."
    )

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Restore of the backup of {self.backup_time}"

    @property
    def backup_time(self) -> str:
        """When the backup was made, in words."""
        made = self.backup_made
        return f"{made.day} {made:%B %Y, %H:%M:%S} UTC"
