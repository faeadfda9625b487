"""IANA's entry for a NID that is also registered locally, kept aside until a registrar decides."""

from django.db import models

from urnkit.registration import Template

from .template_fields import TemplateFields


class IanaEntry(TemplateFields):
    """What the last import from IANA said about a NID that is also registered on this site.

    A registrar compares it with the local registration. If both are the same namespace, the
    registrar adopts IANA's entry, which copies these fields into the Namespace.
    """

    namespace = models.OneToOneField(
        "namespaces.Namespace", models.PROTECT, primary_key=True, related_name="iana_entry"
    )
    # The date of the copy of IANA's list of namespaces that was imported.
    index_date = models.DateField(null=True, blank=True)
    registered = models.DateField(null=True, blank=True)
    references = models.JSONField(default=list, blank=True)  # [{"label", "url"}]
    template_url = models.URLField(max_length=500, blank=True)
    version = models.PositiveIntegerField(null=True, blank=True)
    date = models.DateField(null=True, blank=True)
    rfc = models.PositiveIntegerField(null=True, blank=True, help_text="If its template is in one.")
    document = models.TextField(blank=True, help_text="Empty if no template could be read.")

    class Meta:
        verbose_name = "copy of an entry at IANA"
        verbose_name_plural = "copies of entries at IANA"

    def __str__(self) -> str:
        return f"IANA’s entry for {self.namespace}"

    @property
    def template(self) -> Template:
        return Template.from_texts(
            self.texts(), nid=self.namespace.nid, version=self.version, date=self.date
        )
