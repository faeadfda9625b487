import datetime
import uuid
from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

KEPT = datetime.timedelta(hours=1)  # after it was last sent, checked or confirmed


class UploadQuerySet(models.QuerySet["Upload"]):
    def current(self) -> Self:
        return self.filter(touched__gt=timezone.now() - KEPT)


class Upload(models.Model):
    """A file of names that waits to be confirmed. Its content goes once it is loaded."""

    ticket = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="uploads")
    branch = models.ForeignKey("namespaces.Branch", models.PROTECT, related_name="+")
    content = models.BinaryField()
    update = models.BooleanField(default=False)
    touched = models.DateTimeField(default=timezone.now)
    checked = models.DateTimeField(null=True, blank=True)
    report = models.JSONField(default=dict, blank=True, help_text="What loading it would do.")
    is_writing = models.BooleanField(default=False, help_text="Its load has begun, or has ended.")
    loaded = models.CharField(max_length=200, blank=True, help_text="What its load did.")

    objects = UploadQuerySet.as_manager()

    def __str__(self) -> str:
        return f"An upload to {self.branch}"

    def get_absolute_url(self) -> str:
        return reverse("upload-preview", args=[self.branch_id, self.ticket])
