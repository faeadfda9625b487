"""Take a passage out of one row, and do what must follow. The caller holds the locks."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.contrib.sessions.backends.db import SessionStore
from django.db import IntegrityError, transaction
from django.utils import timezone

from namespaces.models import (
    Action,
    Branch,
    ChangeAction,
    Column,
    Comment,
    Depositor,
    Draft,
    Event,
    HistoryAction,
    HistoryEntry,
    Link,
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
from namespaces.passages.finding import REDACTED, Passage, texts_in
from namespaces.rights import Actor
from namespaces.workflow.discussion.quotations import folded, folded_topic
from namespaces.workflow.events import record_move, record_on_namespace
from namespaces.workflow.mail import drop_queued_mail
from namespaces.workflow.namespaces.versions import index_words, publish, record_change
from urnkit.grammar import Rules, rules_as_typed
from urnkit.urn import limits

from .search import is_in_force, searched, why_it_stays

_CUT_QUOTATION = re.compile("“[^“”]*…”")


def _redacted(row: Any, column: str, passage: Passage) -> Any:
    value = passage.redact(getattr(row, column))
    most = row._meta.get_field(column).max_length or (
        limits.NAME_TEXT_LENGTH if isinstance(row, Name) else 0
    )
    return value[: most - len(REDACTED)] + REDACTED if most and len(value) > most else value


def _cleared(row: Any, column: str, passage: Passage) -> Any:
    value = getattr(row, column)
    if isinstance(value, list):
        return [each for each in value if not any(map(passage.spans, texts_in(each)))]
    return type(value)() if any(map(passage.spans, texts_in(value))) else value


def _values(row: Any, column: str, passage: Passage) -> Any:
    kept = {}
    for key, value in getattr(row, column).items():
        if not (passage.spans(value) and value.lower().startswith(("http://", "https://"))):
            kept[key] = passage.redact(value)
    return kept


def _rules(row: Any, column: str, passage: Passage) -> Any:
    before = Rules.from_dict(row.rules)
    rules = passage.redact_rules(before, in_force=is_in_force(row))
    return row.rules if rules == before else rules.as_dict() if rules else {}


def _findings(row: Round, column: str, passage: Passage) -> Any:
    texts = {"title": row.title} | row.texts() | rules_as_typed(row.proposed_rules)
    findings = []
    for finding in row.findings:
        words = passage.redact(
            {key: finding[key] for key in ("message", "example") if key in finding}
        )
        if passage.spans(texts.get(finding["field"], "")):
            # A quotation that was cut short may hold the start of the passage.
            words["message"] = _CUT_QUOTATION.sub(REDACTED, words["message"])
        findings.append(finding | words)
    return findings


def _session(row: Any, column: str, passage: Passage) -> str:
    before = row.get_decoded()
    after = passage.redact(before)
    return str(row.session_data if after == before else SessionStore().encode(after))


CHANGES: dict[str, Callable[[Any, str, Passage], Any]] = {
    "redact": _redacted,
    "clear": _cleared,
    "values": _values,
    "rules": _rules,
    "findings": _findings,
    "session": _session,
}


class Redactor:
    """One takedown. It records itself once on each namespace, request, branch and name."""

    def __init__(self, passage: Passage, by: Actor, reason: str) -> None:
        self.passage, self.by, self.reason = passage, by, reason
        self.recorded: set[Any] = set()

    def redact(self, row: Any) -> None:
        if why_it_stays(row, self.by):
            return
        if isinstance(row, Upload):  # Reading it once more would hold the lock for too long.
            row.delete()
            return
        if isinstance(row, Revision) and row.namespace.revisions.served().contains(row):
            self._publish_correction(row)
            row = Revision.objects.get(pk=row.pk)
        if not (changes := self._changes(row)):
            return
        if isinstance(row, Link | UnknownName):  # Nothing is left of it without its text.
            row.delete()
            return
        if isinstance(row, Round):
            self._send_back_if_its_rules_change(row)
        if isinstance(row, Draft):
            # A tab that still shows the text must be warned before it saves.
            changes |= {"edition": row.edition + 1, "tab": None}
        if isinstance(row, Name):
            changes["updated"] = timezone.now()
        # Two names of standards bodies may become one. The second search then finds what is left.
        with suppress(IntegrityError), transaction.atomic():
            type(row)._base_manager.filter(pk=row.pk).update(**changes)
        vars(row).update(changes)
        if isinstance(row, Round):
            self._redact_partial_quotes(row)
        if isinstance(row, Namespace):
            index_words(row)
        self._record(row)

    def _changes(self, row: Any) -> dict[str, Any]:
        columns = {
            key: each.how for key, each in searched(type(row)).items() if each.how in CHANGES
        }
        new = {key: CHANGES[how](row, key, self.passage) for key, how in columns.items()}
        return {key: value for key, value in new.items() if value != getattr(row, key)}

    def _publish_correction(self, revision: Revision) -> None:
        """Publish a version anew if it changes, so that mirrors hear of it."""
        if not (changes := self._changes(revision)):
            return
        namespace, old = revision.namespace, Revision.objects.filter(pk=revision.pk)
        vars(revision).update(changes)
        fields = {key: getattr(revision, key) for key in ("title", "rules", "round")}
        correction = publish(namespace, revision.template, **fields)
        Draft.objects.filter(base__in=old).update(base=correction)
        old.update(withheld=True)
        namespace.updated = timezone.now().date()
        namespace.save(update_fields=["updated"])
        record_change(namespace, ChangeAction.CORRECTED, correction.version)

    def _send_back_if_its_rules_change(self, round: Round) -> None:
        """Keep rules that nobody has reviewed from being registered."""
        request, redact = round.request, self.passage.redact_rules
        awaits_decision = request.is_open and request.state != State.CHANGES_REQUESTED
        rules = round.proposed_rules
        if (
            awaits_decision
            and request.latest_round_id == round.pk
            and redact(rules, in_force=False) != redact(rules, in_force=True)
        ):
            detail = "A redaction has changed its rules. Mend them, and submit a new round."
            record_move(request, Action.SEND_BACK, None, detail=detail)

    def _redact_partial_quotes(self, round: Round) -> None:
        """Take out each quote that starts or ends within what its round has just lost."""
        for comment in round.comments.exclude(quote="").iterator(20):
            quote = folded(self.passage.redact(comment.quote))
            if quote not in folded_topic(round, comment.fields[0]):
                gone = {"quote": REDACTED}
                if comment.suggestion and not why_it_stays(comment, self.by):
                    gone["suggestion"] = REDACTED
                Comment.objects.filter(pk=comment.pk).update(**gone)
                drop_queued_mail(Event.objects.get(comment=comment))

    def _record(self, row: Any) -> None:
        subject = _subject_of(row)
        if subject is None or (type(subject), subject.pk) in self.recorded:
            return
        self.recorded.add((type(subject), subject.pk))
        if isinstance(subject, Namespace):
            record_on_namespace(subject, Action.REDACT, self.by.account, self.reason)
        elif isinstance(subject, Request):
            event = {"actor": self.by.account, "action": Action.REDACT, "detail": self.reason}
            subject.events.create(round_id=subject.latest_round_id, **event)
        else:
            entry_for(subject, self.by, HistoryAction.REDACTED, note=self.reason).save()


def _subject_of(row: Any) -> Any:
    """Return that on whose public page a change to this row is recorded, if there is one."""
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
