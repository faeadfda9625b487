"""Make the history entries of names and branches, and validate the reasons that people give."""

import datetime
from collections.abc import Mapping
from typing import Any

from namespaces.models import Branch, HistoryAction, HistoryEntry, Name
from namespaces.refusals import NoteNeeded, Refused
from namespaces.rights import Actor
from urnkit.registration import one_line
from urnkit.urn import limits


def entry_for(
    subject: Name | Branch,
    by: Actor,
    action: HistoryAction,
    changes: Mapping[str, Any] | None = None,
    note: str = "",
) -> HistoryEntry:
    """Return an unsaved history entry. Pass the name or branch as it is after the change."""
    return HistoryEntry(
        namespace_id=subject.namespace_id,
        name=subject if isinstance(subject, Name) else None,
        branch=subject if isinstance(subject, Branch) else None,
        actor=by.account,
        action=action,
        changes=changes or {},
        note=note,
        public=isinstance(subject, Branch) or subject.is_public,
    )


def apply_changes(subject: Name | Branch, values: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Set these attributes without saving, and return {field: [old, new]} for those that differ."""
    changes = {}
    for field, new in values.items():
        old = getattr(subject, field)
        if old != new:
            changes[field] = [_as_json(old), _as_json(new)]
            setattr(subject, field, new)
    return changes


def _as_json(value: Any) -> Any:
    return value.isoformat() if isinstance(value, datetime.date) else value


def require_reason(text: str, question: str) -> str:
    """Return a reason as one line. If it is empty, refuse with the `question`."""
    reason = one_line(text)
    if not reason:
        raise NoteNeeded(question)
    if len(reason) > limits.NAME_TEXT_LENGTH:
        raise Refused(f"A reason is limited to {limits.NAME_TEXT_LENGTH:,} characters.")
    return reason


def optional_reason(text: str) -> str:
    """Return the reason for a batch, which may be empty."""
    return require_reason(text, "") if one_line(text) else ""
