"""The site's own logo, introduction and legal pages."""

import hashlib
from functools import cached_property
from typing import NamedTuple

from django.db import models


class LegalPage(NamedTuple):
    slug: str  # the name of its route, and its path
    title: str
    text: str


class SiteProfile(models.Model):
    """What the operator says of the site. There is one row, or none until it is first saved."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    logo = models.BinaryField(blank=True, default=b"", help_text="A PNG that has been checked.")
    introduction = models.TextField(blank=True, help_text="Markdown.")
    example = models.TextField(blank=True, help_text="The URN that the front page offers to try.")
    privacy_notice = models.TextField(blank=True, help_text="Markdown.")
    imprint = models.TextField(blank=True, help_text="Markdown.")

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_site_profile")]

    def __str__(self) -> str:
        return "The site’s own pages"

    @classmethod
    def read(cls) -> "SiteProfile":
        """Return the stored row, or an empty one."""
        return cls.objects.first() or cls()

    @property
    def legal_pages(self) -> list[LegalPage]:
        """The pages that the footer links to. A page with no text is left out."""
        pages = [
            LegalPage("privacy", "Privacy notice", self.privacy_notice),
            LegalPage("imprint", "Imprint", self.imprint),
        ]
        return [page for page in pages if page.text]

    @property
    def missing_texts(self) -> list[str]:
        """The names of the texts that the operator has yet to write."""
        texts = {
            "introduction": self.introduction,
            "privacy notice": self.privacy_notice,
            "imprint": self.imprint,
        }
        return [name for name, text in texts.items() if not text]

    @cached_property
    def logo_digest(self) -> str:
        """A hash of the logo for use in its URL, so that browsers never show an outdated logo."""
        return hashlib.sha256(self.logo).hexdigest()[:12] if self.logo else ""
