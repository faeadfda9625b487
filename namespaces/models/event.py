"""The permanent record of what people did to requests, namespaces, accounts and the site."""

from typing import Self

from django.conf import settings
from django.db import models
from django.utils import timezone

from urnkit.registration import TEXT_FIELDS

from .comment import Comment

REDACTED = "[redacted]"  # what a takedown leaves in place of a passage


class Action(models.TextChoices):
    """What an event records. Each label completes a sentence that starts with the actor."""

    SUBMIT = "submit", "submitted the template"
    COMMENT = "comment", "commented"
    SUGGEST = "suggest", "suggested wording"
    APPLY = "apply", "applied a suggestion to the draft"
    RESOLVE = "resolve", "resolved a thread"
    UNRESOLVE = "unresolve", "reopened a thread"
    APPROVE = "approve", "approved"
    REQUEST_CHANGES = "request_changes", "asked for changes"
    OBJECT = "object", "objected"
    RECUSE = "recuse", "stood aside"
    REPORT = "report", "issued the experts’ report"
    ASK_COMPLETION = "ask_completion", "asked for completion"
    REGISTER = "register", "registered it"
    REJECT = "reject", "rejected the request"
    WITHDRAW = "withdraw", "withdrew the request"
    REOPEN = "reopen", "reopened the request"
    CONTEST = "contest", "found the NID contested"
    SEND_BACK = "send_back", "sent the request back"
    WITHHOLD = "withhold", "withheld some text"
    ADD_MAINTAINER = "add_maintainer", "added a maintainer"
    REMOVE_MAINTAINER = "remove_maintainer", "removed a maintainer"
    SET_STATUS = "set_status", "changed the status"
    CORRECT = "correct", "published a correction"
    ADOPT = "adopt", "recognised IANA’s entry as this namespace"
    IMPORT = "import", "took a new text from IANA"
    CHANGE_RULES = "change_rules", "changed the rules"
    REDACT = "redact", "redacted a passage"
    RECORD_BODY = "record_body", "recorded a standards body"
    CHANGE_ACCOUNT = "change_account", "changed an account"
    RESUME = "resume", "resumed the site after a restore"
    CHANGE_SITE = "change_site", "changed the site’s own pages"


class Capacity(models.TextChoices):
    """The role in which someone acted on a request. It is blank for a member of the public."""

    AUTHOR = "author"
    EXPERT = "expert", "Designated expert"
    REGISTRAR = "registrar"


REVIEWERS = (Capacity.EXPERT, Capacity.REGISTRAR)


class EventQuerySet(models.QuerySet["Event"]):
    def for_timeline(self) -> Self:
        """Fetch each event's actor, comment and round too, but not the round's long texts."""
        rounds = ("round", "comment__round")
        long_fields = (*TEXT_FIELDS, "rules", "findings")
        deferred = [f"{path}__{field}" for path in rounds for field in long_fields]
        return self.select_related("actor", *rounds).defer(*deferred)

    def latest_comments(self, most: int) -> list[Comment]:
        """Return the comments of the last `most` of these events, oldest first."""
        # Query the events, and not Comment with `event__in`. If its statistics are stale,
        # PostgreSQL would run that subquery again for each comment.
        latest = self.select_related("comment").reverse()[:most]
        return [event.comment for event in latest if event.comment][::-1]


class Event(models.Model):
    """Who did what, when and why. The database refuses any change except redacting `detail`."""

    time = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    # The actor's role at the time, since it can change later. It is null if there is no request.
    capacity = models.CharField(max_length=16, choices=Capacity, null=True, blank=True)  # noqa: DJ001
    action = models.CharField(max_length=24, choices=Action)
    request = models.ForeignKey(
        "namespaces.Request", models.PROTECT, null=True, blank=True, related_name="events"
    )
    round = models.ForeignKey(
        "namespaces.Round", models.PROTECT, null=True, blank=True, related_name="+"
    )
    namespace = models.ForeignKey(
        "namespaces.Namespace", models.PROTECT, null=True, blank=True, related_name="events"
    )
    # The actor's note. It is a separate row, so that it can be hidden while the event stays public.
    comment = models.OneToOneField("namespaces.Comment", models.PROTECT, null=True, blank=True)
    # The comment that starts the thread in which this happened.
    thread = models.ForeignKey(
        "namespaces.Comment", models.PROTECT, null=True, blank=True, related_name="sequels"
    )
    # The person to whom this was done, such as a new maintainer. It is a foreign key and not text
    # in `detail`, so that the event shows the person's current name.
    subject = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, blank=True, related_name="+"
    )
    detail = models.TextField(blank=True)

    objects = EventQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        whom = f", {self.subject}" if self.subject_id else ""
        return f"{self.actor or 'The registry'} {self.deed}{whom}"

    @property
    def role(self) -> str:
        """The role in which the actor reviewed the request, in words, or "" for a non-reviewer."""
        return Capacity(self.capacity).label.lower() if self.capacity in REVIEWERS else ""

    @property
    def deed(self) -> str:
        """What the actor did, in words that follow the actor's name."""
        if self.action == Action.COMMENT and self.thread_id:
            return "replied"
        return self.get_action_display()
