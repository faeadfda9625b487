"""Redact one row: replace or remove what is marked in it, and record that publicly.

A takedown destroys a passage, such as a telephone number, wherever it is stored. By the time this
module is called, the search has put the spans of text that must go in a `Marks` for each column.

`new_values.py` works out each column's new value. Some rows need more than that: a published
version gets a correction, for example. `consequences.py` announces each such effect in the preview,
so keep the two modules in step. The caller holds the locks.
"""

import datetime
from typing import Any

from django.db import IntegrityError, transaction
from django.utils import timezone

from namespaces.harvesting.redacted import with_markers
from namespaces.models import (
    Action,
    Branch,
    Column,
    Comment,
    Depositor,
    Draft,
    Event,
    HistoryAction,
    HistoryEntry,
    Link,
    MoveRule,
    Name,
    Namespace,
    Request,
    Revision,
    Round,
    State,
    UnknownName,
    Upload,
)
from namespaces.names.history import entry_for
from namespaces.rights import Actor, capacity_of
from namespaces.takedown.passages.marks import Marks
from namespaces.workflow.events import record_move, record_on_namespace
from namespaces.workflow.mail import drop_queued_mail
from namespaces.workflow.namespaces.versions import index_words, republish

from .new_values import new_value


class Redactor:
    """Changes the rows of one takedown.

    It adds one entry to the history of each namespace, request, branch and name that it affects.
    """

    def __init__(self, by: Actor, reason: str, began: datetime.datetime) -> None:
        self.by = by
        self.reason = reason
        self.began = began  # when the takedown was confirmed

    def redact(self, row: Any, marked: dict[str, Marks]) -> None:
        """Change a row. `marked` has the marks for each of its columns that changes."""
        # These rows are of no use without their text, so they are deleted.
        if isinstance(row, Upload | Link | UnknownName | MoveRule):
            row.delete()
            return
        if is_served(row):
            self._publish_correction(row, marked)
            # The correction is a new row. This one keeps the old wording, and is redacted below.
            row = Revision.objects.get(pk=row.pk)
        if isinstance(row, Round) and must_be_sent_back(row, marked.get("rules", Marks())):
            detail = "A redaction has changed its rules. Mend them, and submit a new round."
            record_move(row.request, Action.SEND_BACK, None, detail=detail)
        changes = _new_values(row, marked)
        if isinstance(row, Draft):
            # Count this as a save from elsewhere. A browser tab that still shows the passage then
            # gets a warning, instead of saving the passage again. `edition` counts the saves.
            changes |= {"edition": row.edition + 1, "tab": None}
        if isinstance(row, Name):
            changes["updated"] = timezone.now()
            if "deposits" in changes:
                # `deposits` says which repository gave each URL. A marker there keeps the next
                # harvest of that repository from bringing the removed URL back.
                changes["deposits"] = with_markers(row.deposits, changes["deposits"])
        try:
            with transaction.atomic():
                type(row)._base_manager.filter(pk=row.pk).update(**changes)
        except IntegrityError:
            # Redacting can make two unique values equal, such as the names of two standards bodies.
            # The row then stays as it is, and the search after the takedown reports it.
            return
        vars(row).update(changes)  # Bring the object up to date with the database.
        if isinstance(row, Comment) and "quote" in changes:
            # The quote may hold only a piece of the passage, which the search cannot find in mail.
            # So any unsent mail about this comment is dropped.
            drop_queued_mail(Event.objects.get(comment=row))
        if isinstance(row, Namespace):
            index_words(row)
        self._add_to_history(_subject_of(row))

    def _publish_correction(self, revision: Revision, marked: dict[str, Marks]) -> None:
        """Publish the redacted text as a correction, so that mirrors of the site fetch it again."""
        old = Revision.objects.filter(pk=revision.pk)
        correction = republish(revision, **_new_values(revision, marked))
        # Drafts that started from the old wording now count as starting from the correction.
        Draft.objects.filter(base__in=old).update(base=correction)
        old.update(withheld=True)

    def _add_to_history(self, subject: Any) -> None:
        """Note the takedown in the history of a namespace, a request, a branch or a name."""
        if subject is None or self._is_in_history(subject):
            return
        if isinstance(subject, Namespace):
            record_on_namespace(subject, Action.REDACT, self.by.account, self.reason)
        elif isinstance(subject, Request):
            event = {"actor": self.by.account, "action": Action.REDACT, "detail": self.reason}
            capacity = capacity_of(self.by.account, subject)
            subject.events.create(round_id=subject.latest_round_id, capacity=capacity, **event)
        else:
            entry_for(subject, self.by, HistoryAction.REDACTED, note=self.reason).save()

    def _is_in_history(self, subject: Any) -> bool:
        """Return whether this takedown is in the subject's history already.

        This asks the database, because an interrupted takedown restarts with a new Redactor.
        """
        if isinstance(subject, Namespace | Request):
            entries = subject.events.filter(action=Action.REDACT, detail=self.reason)
        else:
            entries = subject.history.filter(action=HistoryAction.REDACTED, note=self.reason)
        return bool(entries.filter(time__gte=self.began).exists())


def is_served(row: Any) -> bool:
    """Return whether the row is the current text of a published version."""
    return isinstance(row, Revision) and row.namespace.revisions.served().contains(row)


def must_be_sent_back(round: Round, marks: Marks) -> bool:
    """Return whether redacting this round must send the request back to its registrant.

    That is so if the round awaits a decision and the redaction changes how its rules work. Rules
    that nobody has reviewed could otherwise be registered.
    """
    request = round.request
    rules = round.proposed_rules
    awaits_decision = request.is_open and request.state != State.CHANGES_REQUESTED
    if not awaits_decision or request.latest_round_id != round.pk:
        return False
    # With `in_force=True`, a redaction spares whatever the rules need in order to work as before.
    fully_redacted = marks.redact_rules(rules, in_force=False)
    with_same_behaviour = marks.redact_rules(rules, in_force=True)
    return fully_redacted != with_same_behaviour


def _new_values(row: Any, marked: dict[str, Marks]) -> dict[str, Any]:
    return {column: new_value(row, column, marks) for column, marks in marked.items()}


def _subject_of(row: Any) -> Any:
    """Return the object on whose public page a change to this row is recorded, or None."""
    match row:
        case Name() | Branch() | Namespace():
            return row
        case HistoryEntry():
            return row.name or row.branch
        case Column() | Depositor():
            return row.branch
        case Revision():
            return row.namespace
        case Round():
            return row.request
        case Comment():
            return row.round.request
    return None
