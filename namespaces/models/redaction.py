from django.db import models


class Redaction(models.Model):
    """A passage that was taken down from a namespace. It is kept only to refuse its return."""

    namespace = models.ForeignKey("namespaces.Namespace", models.PROTECT, related_name="redactions")
    passage = models.TextField()

    def __str__(self) -> str:
        return f"Redaction {self.pk}"
