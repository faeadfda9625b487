"""Take abuse or personal data out of a name or a branch, and out of its history."""

from django.utils import timezone

from namespaces.models import Branch, HistoryAction, HistoryEntry, Name
from namespaces.names.fields import Holds, keys_holding
from namespaces.names.history import entry_for, require_reason
from namespaces.names.snapshot import changing_branches
from namespaces.names.writing.single_names import locked_name
from namespaces.passages import Passage, read_passage
from namespaces.refusals import Refused
from namespaces.rights import Actor
from urnkit.urn import limits


def redact_name(name: Name, by: Actor, words: str, reason: str) -> None:
    """Replace the words in the title and the reason, and drop each address that holds them."""
    passage = read_passage(words)
    with locked_name(name):
        values = {
            key: passage.redact(getattr(name, key))[: limits.NAME_TEXT_LENGTH]
            for key in keys_holding(Holds.TEXT)
        }
        values["urls"] = [url for url in name.urls if not passage.spans(url)]
        _redact(name, by, passage, values, reason)
        Name.objects.filter(pk=name.pk).update(updated=timezone.now())


def redact_branch(branch: Branch, by: Actor, words: str, reason: str) -> None:
    passage = read_passage(words)
    with changing_branches(branch.namespace.nid) as scope:
        branch = scope.fresh(branch)
        fields = ("title", "organisation", "contact")
        values = {
            key: passage.redact(getattr(branch, key))[: limits.TITLE_LENGTH] for key in fields
        }
        values["resolver"] = "" if passage.spans(branch.resolver) else branch.resolver
        _redact(branch, by, passage, values, reason)


def _redact(
    subject: Name | Branch, by: Actor, passage: Passage, values: dict[str, object], reason: str
) -> None:
    by.require_registrar()
    reason = require_reason(reason, "Give the reason for redacting this.")
    is_found = any(getattr(subject, key) != value for key, value in values.items())
    for entry in list(subject.history.all()):
        redacted = {"changes": passage.redact(entry.changes), "note": passage.redact(entry.note)}
        if redacted != {"changes": entry.changes, "note": entry.note}:
            HistoryEntry.objects.filter(pk=entry.pk).update(**redacted)
            is_found = True
    if not is_found:
        raise Refused(
            f"Nothing that is recorded of {subject} holds that passage. A URN itself cannot be "
            "redacted."
        )
    type(subject).objects.filter(pk=subject.pk).update(**values)
    entry_for(subject, by, HistoryAction.REDACTED, note=passage.redact(reason)).save()
