"""Unfinished work in the rules builder, the page on which an author builds a draft's grammar."""

from django.conf import settings
from django.db import models


class BuilderChoices(models.Model):
    """What one author has entered in the rules builder, but has not yet applied to the draft.

    The author can leave the page and come back to these choices. `nid`, `rules_digest` and
    `was_fresh` describe the draft when the choices were stored, so that the page can tell whether
    the draft has changed since.
    """

    draft = models.ForeignKey("namespaces.Draft", models.CASCADE, related_name="builder_choices")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.CASCADE, related_name="builder_choices"
    )
    typed = models.JSONField(help_text="The page’s fields, as they were sent.")
    nid = models.CharField(max_length=200, blank=True, help_text="The draft’s NID at that time.")
    rules_digest = models.CharField(max_length=64, help_text="Of the draft’s rules at that time.")
    was_fresh = models.BooleanField(help_text="Whether the page showed the draft’s last save.")

    class Meta:
        verbose_name = "set of choices in the rules builder"
        verbose_name_plural = "choices in the rules builder"
        constraints = [
            models.UniqueConstraint(fields=["draft", "author"], name="one_set_of_builder_choices")
        ]

    def __str__(self) -> str:
        return f"Choices of account {self.author_id} for draft {self.draft_id}"
