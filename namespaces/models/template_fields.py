"""The fields of RFC 8141's registration template, as a base class for the models that hold one."""

from django.db import models

from urnkit.registration import TEXT_FIELDS
from urnkit.urn.limits import TITLE_LENGTH


class TemplateFields(models.Model):
    """A title, and the text fields of the template in RFC 8141's Appendix A.

    Drafts, rounds and revisions all inherit these columns.
    """

    title = models.CharField(max_length=TITLE_LENGTH, blank=True)
    registrant = models.TextField(blank=True)
    purpose = models.TextField(blank=True)
    syntax = models.TextField(blank=True)
    assignment = models.TextField(blank=True)
    security_and_privacy = models.TextField(blank=True)
    interoperability = models.TextField(blank=True)
    resolution = models.TextField(blank=True)
    documentation = models.TextField(blank=True)
    additional_information = models.TextField(blank=True)
    revision_information = models.TextField(blank=True)

    class Meta:
        abstract = True

    def texts(self) -> dict[str, str]:
        """Return the text fields by their keys, without the title."""
        return {key: getattr(self, key) for key in TEXT_FIELDS}

    def wording(self) -> dict[str, str]:
        """Return the title and the text fields."""
        return {"title": self.title} | self.texts()
