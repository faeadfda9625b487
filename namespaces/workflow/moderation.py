"""Take down abuse or personal data. The text stays in the database but is served to nobody."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.utils import timezone

from namespaces.grammar import Rules, check_rules
from namespaces.models import Action, ChangeAction, Comment, Revision, Round, State
from namespaces.registration import Template
from registry.accounts.models import Account

from .checks import lines
from .drafts import typed_rules
from .errors import Refused, Stale
from .publishing import publish, record_change, registry_lock
from .record import record, require_note
from .stewardship import record_on_namespace, require_local, require_registrar

WHY = "Give the reason for withholding this, without repeating it."


def withhold_comment(comment: Comment, by: Account, reason: str) -> None:
    with registry_lock():
        require_registrar(by)
        reason = require_note(reason, WHY)
        if Comment.objects.filter(pk=comment.pk, withheld=False).update(withheld=True):
            detail = f"A comment by {comment.author} on round {comment.round.number}."
            record(comment.round.request, Action.WITHHOLD, by, reason, detail=detail)


def withhold_round(round: Round, by: Account, reason: str) -> None:
    with registry_lock():
        require_registrar(by)
        reason = require_note(reason, WHY)
        if not Round.objects.filter(pk=round.pk, withheld=False).update(withheld=True):
            return
        request = round.request
        request.refresh_from_db()
        record(request, Action.WITHHOLD, by, reason, detail=f"Round {round.number}.")
        if request.latest_round_id == round.pk:
            request.title = ""
            request.save()
            # What nobody can read cannot be reviewed.
            if request.is_open and request.state != State.CHANGES_REQUESTED:
                detail = "The round is withheld. Submit a new one without the text at fault."
                record(request, Action.SEND_BACK, None, detail=detail)


def redact(revision: Revision, by: Account, texts: Mapping[str, str], reason: str) -> Revision:
    """Publish a correction with the given texts, and withhold what it replaces."""
    with registry_lock():
        require_registrar(by)
        revision.refresh_from_db()
        namespace = revision.namespace
        require_local(namespace)
        reason = require_note(reason, WHY)
        if revision.withheld:
            raise Stale("This text has already been corrected. Start from the latest correction.")
        before = redactable(revision)
        after = before | dict(texts)
        if after == before:
            raise Refused("Nothing is changed. Remove the text that is to be taken down.")
        title = after["title"]
        template = Template.from_texts(after, version=revision.version, date=revision.date)
        rules = _redacted_rules(revision, after)
        correction = publish(namespace, template, title=title, rules=rules, round=revision.round)
        Revision.objects.filter(pk=revision.pk).update(withheld=True)
        if namespace.current == correction:
            namespace.title = title
        namespace.updated = timezone.now().date()
        namespace.save()
        record_change(namespace, ChangeAction.CORRECTED, correction.version)
        record_on_namespace(namespace, Action.REDACT, by, f"Version {revision.version}: {reason}")
        # The same text is public in the rounds that led to it.
        if revision.round:
            for earlier in revision.round.request.rounds.all():
                withhold_round(earlier, by, reason)
        return correction


def redactable(revision: Revision) -> dict[str, str]:
    """All the free text of a version, by the form's field names."""
    typed = typed_rules(Rules.from_dict(revision.rules))
    in_rules = {key: typed[key] for key in ("abnf", "examples", "counterexamples") if typed[key]}
    return {"title": revision.title} | revision.texts() | in_rules


def _redacted_rules(revision: Revision, texts: Mapping[str, str]) -> dict[str, Any]:
    """A grammar's comments can be cut, but only a reviewed revision may refuse more names."""
    old = Rules.from_dict(revision.rules)
    new = replace(
        old,
        abnf=texts.get("abnf", ""),
        examples=lines(texts.get("examples", "")),
        counterexamples=lines(texts.get("counterexamples", "")),
    )
    for finding in check_rules(new, revision.namespace.nid, previous=old) if new != old else ():
        if finding.is_error or finding.code == "abnf-narrowed":
            raise Refused(finding.message)
    return new.as_dict() if new else {}
