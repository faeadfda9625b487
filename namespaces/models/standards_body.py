"""Standards bodies. Their representatives can use the fast track, where experts only advise."""

from django.conf import settings
from django.db import models

from registry.accounts.models import validate_one_line


class Body(models.Model):
    """A standards development organisation or scientific society (RFC 8141 §6.3)."""

    name = models.CharField(max_length=200, unique=True, validators=[validate_one_line])
    recognised = models.BooleanField(
        default=True, help_text="Only a recognised body can use the fast track."
    )
    basis = models.TextField(blank=True, help_text="Who recognised it, when, and on what grounds.")
    representatives = models.ManyToManyField(
        settings.AUTH_USER_MODEL, blank=True, related_name="bodies"
    )

    class Meta:
        ordering = ["name"]
        verbose_name = "standards body"
        verbose_name_plural = "standards bodies"

    def __str__(self) -> str:
        return self.name

    def is_represented_by(self, account_id: int) -> bool:
        return self.representatives.filter(pk=account_id).exists()


# Other modules use this clearer name. The model itself cannot be renamed, because "body" appears in
# the admin's URLs and in backups.
StandardsBody = Body
