from django.db import models


class Redaction(models.Model):
    """A passage as earlier releases and their backups keep it, until it becomes a TakenDown."""

    namespace = models.ForeignKey("namespaces.Namespace", models.PROTECT, related_name="redactions")
    passage = models.TextField()

    def __str__(self) -> str:
        return f"Redaction {self.pk}"
