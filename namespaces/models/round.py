"""A round of review: the copy of a draft that is made each time its request is submitted."""

from collections.abc import Callable

from django.db import models
from django.urls import reverse
from django.utils import timezone

from urnkit.grammar import Rules
from urnkit.registration import PLACEHOLDER_NID, Template

from .choices import Kind, Track
from .comment import TOPICS, Comment
from .position import Stance
from .template_fields import TemplateFields
from .thread import is_experts_remark, is_resolved

MOST_REMARKS = 50
# The codes of findings which say that a revision's rules are stricter than the last version's.
NARROWING = ("abnf-narrowed", "equivalence-narrowed", "names-refused")


class Round(TemplateFields):
    """One submission of a request, which is public and no longer changes.

    The database refuses any edit but a takedown's, which can withhold (hide) or redact the text.
    """

    request = models.ForeignKey("namespaces.Request", models.PROTECT, related_name="rounds")
    number = models.PositiveIntegerField()
    nid = models.CharField(max_length=32, blank=True)
    version = models.PositiveIntegerField()
    kind = models.CharField(max_length=16, choices=Kind)
    track = models.CharField(max_length=16, choices=Track)
    body = models.ForeignKey(
        "namespaces.Body", models.PROTECT, null=True, blank=True, related_name="+"
    )
    rules = models.JSONField(default=dict, blank=True)
    findings = models.JSONField(default=list, blank=True)
    submitted = models.DateTimeField(default=timezone.now)
    withheld = models.BooleanField(default=False)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["request", "number"], name="round_key")]

    def __str__(self) -> str:
        return f"Round {self.number} of request {self.request_id}"

    def get_absolute_url(self) -> str:
        return reverse("round", args=[self.request_id, self.number])

    @property
    def template(self) -> Template:
        return Template.from_texts(
            self.texts(),
            nid=self.nid or PLACEHOLDER_NID,
            version=self.version,
            date=self.submitted.date(),
        )

    @property
    def public_template(self) -> Template | None:
        return None if self.withheld else self.template

    @property
    def objections(self) -> int:
        return self.positions.filter(stance=Stance.OBJECT).count()

    @property
    def narrows(self) -> bool:
        """Whether the new rules refuse a name that was valid, or drop an equivalence."""
        return any(finding["code"] in NARROWING for finding in self.findings)

    @property
    def proposed_rules(self) -> Rules:
        return Rules.from_dict(self.rules)

    def experts_remarks(self) -> list[Comment]:
        """Return the experts' unresolved remarks on fields of the template, oldest first.

        A remark is the comment that starts a thread. Remarks on earlier rounds count too. Only the
        latest MOST_REMARKS are returned.
        """
        starts = self.request.events.filter(
            is_experts_remark(), ~is_resolved(), round__number__lte=self.number
        )
        return starts.latest_comments(MOST_REMARKS)

    def fields_needing_work(self, is_met: Callable[[Comment], bool] = lambda _: False) -> list[str]:
        """Return the template's fields on which experts made unresolved remarks in this round.

        `is_met` says whether the draft already satisfies a remark. Such a remark does not count.
        """
        fields: set[str] = set()
        for remark in self.experts_remarks():
            if remark.round_id == self.pk and not is_met(remark):
                fields.update(remark.fields)
        return [key for key in TOPICS if key in fields]
