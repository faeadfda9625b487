"""The private working copy of a request, and the earlier states of that copy.

The draft is kept in a table apart from the Request. So a Request has only public fields, and a page
that shows one cannot leak the draft.
"""

from django.db import models
from django.utils import timezone

from urnkit.grammar import RULE_LABELS
from urnkit.registration import LABELS, TEXT_FIELDS

from .choices import Kind, Track
from .template_fields import TemplateFields

# The key and the label of each field that a person fills in on the form.
TYPED_FIELDS = {"nid": "NID", "title": "Title", "kind": "Kind", "track": "Track"}
TYPED_FIELDS |= {key: LABELS[key] for key in TEXT_FIELDS} | RULE_LABELS
TYPED_FIELDS["cover_note"] = "Cover note"


class DraftFields(TemplateFields):
    """Everything that the form holds, stored as it was typed, even if it is incomplete."""

    nid = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=16, choices=Kind, default=Kind.FORMAL)
    track = models.CharField(max_length=16, choices=Track, default=Track.COMMUNITY)
    # From here to `resolver` are the namespace's machine-readable rules, each as typed text.
    abnf = models.TextField(blank=True)
    examples = models.TextField(blank=True)
    counterexamples = models.TextField(blank=True)
    validators = models.TextField(blank=True)
    advice = models.TextField(blank=True, default="")
    equivalence = models.TextField(blank=True)
    resolver_kind = models.CharField(max_length=16, blank=True)
    resolver = models.TextField(blank=True)
    cover_note = models.TextField(blank=True, default="", db_default="")  # sent with the next round
    saved = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    def typed(self) -> dict[str, str]:
        """Return the text of each field of the form, by its key in TYPED_FIELDS."""
        texts = {key: getattr(self, key) for key in TYPED_FIELDS}
        # The form always has a kind of resolver selected, so a blank one counts as the default.
        return texts | {"resolver_kind": self.resolver_kind or "url"}

    def differences(self, other: "DraftFields") -> list[str]:
        """Return the labels of the fields in which the two differ."""
        theirs = other.typed()
        return [TYPED_FIELDS[key] for key, text in self.typed().items() if text != theirs[key]]


class Draft(DraftFields):
    """The registrant's private working copy."""

    request = models.OneToOneField("namespaces.Request", models.CASCADE, primary_key=True)
    # The standards body for which the request is made, if any.
    body = models.ForeignKey("namespaces.Body", models.SET_NULL, null=True, blank=True)
    # If an uploaded document has text for a field that is already filled in, that text waits here
    # until the registrant chooses which to keep.
    offers = models.JSONField(
        default=dict, blank=True, help_text="A document’s texts that await a choice, by field."
    )
    base = models.ForeignKey(
        "namespaces.Revision",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="What a revision started from.",
    )
    # These two stop a stale page from overwriting a newer save. A form sends back the edition that
    # it was loaded with, and an id of its browser tab.
    edition = models.PositiveIntegerField(default=0, help_text="Goes up with each save.")
    tab = models.UUIDField(null=True, blank=True, help_text="The page that saved last.")

    def __str__(self) -> str:
        return self.title or self.nid or "Untitled"

    @property
    def version(self) -> int:
        """The version number that this draft would be published as."""
        if self.base:
            return self.base.version + 1
        # A namespace from IANA may have no template on file, so a revision of it has no base.
        return 2 if self.request.revises_id else 1


class DraftState(DraftFields):
    """What a draft held before a later save."""

    draft = models.ForeignKey(Draft, models.CASCADE, related_name="states")
    size = models.PositiveIntegerField(help_text="Characters in all its fields.")

    class Meta:
        ordering = ["-pk"]
        verbose_name = "earlier state of a draft"
        verbose_name_plural = "earlier states of drafts"

    def __str__(self) -> str:
        return f"State {self.pk} of draft {self.draft_id}"
