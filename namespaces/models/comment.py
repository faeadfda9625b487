"""What people write in the review of a request. thread.py groups comments into threads."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from urnkit.registration import LABELS, TEXT_FIELDS

# The parts of a template that a comment can be about, with their labels.
TOPICS = {"nid": LABELS["nid"], "title": "Title"} | {key: LABELS[key] for key in TEXT_FIELDS}
TOPICS["rules"] = "Machine-readable rules"


class Markup(models.TextChoices):
    PLAIN = "plain"
    MARKDOWN = "markdown"


class Comment(models.Model):
    """What a person wrote about a round: a remark, a reply, or a note with a decision."""

    round = models.ForeignKey("namespaces.Round", models.PROTECT, related_name="comments")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="comments")
    # The keys in TOPICS that the comment is about.
    fields = models.JSONField(default=list, blank=True, help_text="Empty for the whole template.")
    text = models.TextField()
    # The default is for comments from earlier releases, which were plain text.
    markup = models.CharField(max_length=16, choices=Markup, default=Markup.PLAIN)
    quote = models.TextField(blank=True, default="", help_text="A passage of the round's field.")
    # NULL means that the comment suggests nothing.
    suggestion = models.TextField(  # noqa: DJ001
        null=True, blank=True, help_text="What should replace the quote. Empty deletes it."
    )
    # A registrar has hidden the comment from the public. A round can be withheld too.
    withheld = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"Comment {self.pk} by {self.author}"

    def get_absolute_url(self) -> str:
        """Return the address of the thread that this comment starts."""
        return reverse("thread", args=[self.round.request_id, self.pk])

    @property
    def public_text(self) -> str | None:
        return None if self.withheld else self.text

    @property
    def hides_passage(self) -> bool:
        """Whether the quote and suggestion are hidden, since the comment or round is withheld."""
        has_passage = bool(self.quote) or self.suggestion is not None
        return has_passage and (self.withheld or self.round.withheld)

    @property
    def public_quote(self) -> str:
        return "" if self.hides_passage else self.quote

    @property
    def public_suggestion(self) -> str | None:
        return None if self.hides_passage else self.suggestion

    @property
    def field_labels(self) -> list[str]:
        return [TOPICS[key] for key in self.fields]
