"""Uploaded lists of names. They are kept in the database, where every process can read them."""

import datetime
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

KEPT_FOR = datetime.timedelta(hours=1)  # after `Upload.touched`, the time of the upload's last use
PIECE_BYTES = 2**20


class UploadQuerySet(models.QuerySet["Upload"]):
    def current(self) -> Self:
        return self.filter(touched__gt=timezone.now() - KEPT_FOR)


class Upload(models.Model):
    """A file of names that waits while its owner looks at a preview and confirms the import.

    An upload can store two files: the uploaded file, and a file of the rows that were refused. The
    methods' argument `part` says which, as "file" or "bad rows". Each file is cut into UploadPieces
    of up to PIECE_BYTES. The uploaded file is deleted after the import, which is also called the
    "load".
    """

    ticket = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="uploads")
    branch = models.ForeignKey("namespaces.Branch", models.PROTECT, related_name="+")
    file_name = models.TextField(blank=True, default="", db_default="")
    is_large = models.BooleanField(default=False, help_text="Only the job process reads it.")
    # The owner's choices for reading the file, such as what each of its columns is used for.
    choices = models.JSONField(default=dict, blank=True, help_text="How `report` has read it.")
    # The batch in which the import records its changes.
    batch = models.ForeignKey(
        "namespaces.NameBatch", models.PROTECT, null=True, blank=True, related_name="+"
    )
    touched = models.DateTimeField(default=timezone.now)
    # `report` is the preview, and `checked` is when it was made.
    checked = models.DateTimeField(null=True, blank=True)
    report = models.JSONField(default=dict, blank=True, help_text="What loading it would do.")
    is_writing = models.BooleanField(default=False, help_text="Its load has begun, or has ended.")
    # The message that the owner is shown after the import. It is empty until then.
    loaded = models.CharField(max_length=200, blank=True, help_text="What its load did.")

    objects = UploadQuerySet.as_manager()

    def __str__(self) -> str:
        return f"An upload to {self.branch}"

    def get_absolute_url(self) -> str:
        return reverse("upload-preview", args=[self.branch_id, self.ticket])

    def store(self, part: str, file: IO[bytes]) -> None:
        """Store a file piece by piece, replacing any earlier file of this `part`."""
        self.discard(part)
        file.seek(0)
        while content := file.read(PIECE_BYTES):
            self.pieces.create(part=part, content=content)

    def discard(self, part: str) -> None:
        self.pieces.filter(part=part).delete()

    def chunks(self, part: str) -> Iterator[bytes]:
        """Yield a stored file, with one query for each piece so that only one is in memory."""
        for pk in list(self.pieces.filter(part=part).values_list("pk", flat=True)):
            yield from map(bytes, self.pieces.filter(pk=pk).values_list("content", flat=True))

    @contextmanager
    def opened(self, part: str) -> Iterator[Any]:
        """Yield a temporary copy of a stored file."""
        with tempfile.TemporaryFile() as copy:
            copy.writelines(self.chunks(part))
            copy.seek(0)
            yield copy


class UploadPiece(models.Model):
    """Up to PIECE_BYTES of an upload's file, or of the file of its bad rows."""

    class Part(models.TextChoices):
        FILE = "file"
        BAD_ROWS = "bad rows"

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="pieces")
    part = models.CharField(max_length=16, choices=Part)
    content = models.BinaryField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"A piece of {self.upload_id}"
