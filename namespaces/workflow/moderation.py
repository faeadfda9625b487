"""Take down abuse or personal data. The text stays in the database but is served to nobody."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from django.db.models import Q
from django.utils import timezone

from namespaces.grammar import Rules, check_rules, nonblank_lines
from namespaces.locks import registry_lock
from namespaces.models import Action, ChangeAction, Comment, Event, Revision, Round, State
from namespaces.refusals import Refused, Stale
from namespaces.registration import Template
from registry.accounts.models import Account

from .events import record_move, record_on_namespace, require_note
from .mail import drop_queued_mail
from .permissions import require_local, require_registrar
from .versions import publish, record_change
from .withheld import fields_holding, free_text, removed_passages

WHY = "Give the reason for withholding this, without repeating it."


def withhold_comment(comment: Comment, by: Account, reason: str) -> None:
    with registry_lock():
        require_registrar(by)
        reason = require_note(reason, WHY)
        if Comment.objects.filter(pk=comment.pk, withheld=False).update(withheld=True):
            drop_queued_mail(Event.objects.get(comment=comment))
            detail = f"A comment on round {comment.round.number}."
            record_move(comment.round.request, Action.WITHHOLD, by, reason, detail=detail)


def withhold_round(round: Round, by: Account, reason: str) -> None:
    with registry_lock():
        require_registrar(by)
        reason = require_note(reason, WHY)
        if not Round.objects.filter(pk=round.pk, withheld=False).update(withheld=True):
            return
        request = round.request
        request.refresh_from_db()
        drop_queued_mail(request.events.get(round=round, action=Action.SUBMIT))
        record_move(request, Action.WITHHOLD, by, reason, detail=f"Round {round.number}.")
        if request.latest_round_id == round.pk:
            request.title = ""
            request.save()
            # What nobody can read cannot be reviewed.
            if request.is_open and request.state != State.CHANGES_REQUESTED:
                detail = "The round is withheld. Submit a new one without the text at fault."
                record_move(request, Action.SEND_BACK, None, detail=detail)


def redact(revision: Revision, by: Account, texts: Mapping[str, str], reason: str) -> list[int]:
    """Correct a version to the given texts, and withhold the copies of what that removes.

    Another version whose field is the very same is corrected with it. Returns the versions that
    hold the removed text among other words, which the registrar must redact too.
    """
    with registry_lock():
        require_registrar(by)
        revision.refresh_from_db()
        namespace = revision.namespace
        require_local(namespace)
        reason = require_note(reason, WHY)
        if revision.withheld:
            raise Stale("This version was corrected after you opened the page. Open it again.")
        before = free_text(revision)
        edits = {key: text for key, text in texts.items() if text != before[key]}
        if not edits:
            raise Refused("Nothing is changed. Remove the text that is to be taken down.")

        for version in list(namespace.revisions.served()):
            own = free_text(version)
            if shared := {key: text for key, text in edits.items() if own[key] == before[key]}:
                _correct(version, own | shared, by, reason)
        passages = removed_passages(revision)
        its_requests = Q(request__revises=namespace) | Q(request__rounds__revisions=revision)
        for each in Round.objects.filter(its_requests).distinct():
            if each == revision.round or fields_holding(passages, each):
                withhold_round(each, by, reason)
        remaining = namespace.revisions.served()
        return [each.version for each in remaining if fields_holding(passages, each)]


def _correct(revision: Revision, texts: Mapping[str, str], by: Account, reason: str) -> None:
    namespace = revision.namespace
    correction = publish(
        namespace,
        Template.from_texts(texts, version=revision.version, date=revision.date),
        title=texts["title"],
        rules=_redacted_rules(revision, texts),
        round=revision.round,
    )
    Revision.objects.filter(pk=revision.pk).update(withheld=True)
    if namespace.current == correction:
        namespace.title = correction.title
    namespace.updated = timezone.now().date()
    namespace.save()
    record_change(namespace, ChangeAction.CORRECTED, correction.version)
    record_on_namespace(namespace, Action.REDACT, by, f"Version {revision.version}: {reason}")


def _redacted_rules(revision: Revision, texts: Mapping[str, str]) -> dict[str, Any]:
    """A grammar's comments can be cut, but only a reviewed revision may refuse more names."""
    old = Rules.from_dict(revision.rules)
    address = texts["resolver"]
    new = replace(
        old,
        abnf=texts["abnf"],
        examples=nonblank_lines(texts["examples"]),
        counterexamples=nonblank_lines(texts["counterexamples"]),
        resolver=old.resolver._replace(template=address) if old.resolver and address else None,
    )
    for finding in check_rules(new, revision.namespace.nid, previous=old) if new != old else ():
        if finding.is_error or finding.code == "abnf-narrowed":
            raise Refused(finding.message)
    return new.as_dict() if new else {}
