"""Counts of requests to the resolver, which links/figures/counting.py writes."""

from django.db import models


class MonthlyTally(models.Model):
    """How often the resolver was asked for a branch's names in one month, but not by whom."""

    branch = models.ForeignKey("namespaces.Branch", models.CASCADE, related_name="tallies")
    month = models.DateField(help_text="Its first day.")
    # The number of requests that got each kind of answer.
    resolved = models.PositiveBigIntegerField(default=0)
    withdrawn = models.PositiveBigIntegerField(default=0)
    unknown = models.PositiveBigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["branch", "month"], name="tally_once")]

    def __str__(self) -> str:
        return f"{self.branch} in {self.month:%B %Y}"


class UnknownName(models.Model):
    """An unrecorded name that people tried to resolve. Each branch keeps only a short list."""

    branch = models.ForeignKey("namespaces.Branch", models.CASCADE, related_name="unknown_names")
    urn = models.TextField()
    count = models.PositiveBigIntegerField(default=0)
    # The day on which the name was last asked for.
    last = models.DateField()

    class Meta:
        ordering = ["-count", "-last", "-pk"]
        constraints = [models.UniqueConstraint(fields=["branch", "urn"], name="unknown_once")]

    def __str__(self) -> str:
        return self.urn
