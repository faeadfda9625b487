"""The only code that changes a request or a namespace.

Each function takes the objects and the acting account. It checks role and state, takes the lock,
writes, records the event and queues the mail, all in one transaction. It raises Refused, having
changed nothing, when a rule forbids the action.

A request passes through `drafts`, `submission`, `review`, `decisions` and `publish_request`.
Each step asks `moves` and `conflicts` whether it is allowed, and ends in `events` and `mail`.
"""

from namespaces.refusals import NotAllowed, NoteNeeded, Refused, Stale

from .conflicts import has_conflict
from .decisions import ask_completion, reasons_needed, register, reject, reopen, why_not_ready
from .drafts import discard_draft, draft_of_revision, require_can_revise, save_draft
from .maintainers import add_maintainer, remove_maintainer
from .moderation import redact, withhold_comment, withhold_round
from .moves import Move, available_moves, can, require
from .namespace_status import set_status
from .reminders import remind_overdue
from .review import comment, take_position
from .standards_bodies import record_body
from .submission import submit, withdraw

__all__ = [
    "Move",
    "NotAllowed",
    "NoteNeeded",
    "Refused",
    "Stale",
    "add_maintainer",
    "ask_completion",
    "available_moves",
    "can",
    "comment",
    "discard_draft",
    "draft_of_revision",
    "has_conflict",
    "reasons_needed",
    "record_body",
    "redact",
    "register",
    "reject",
    "remind_overdue",
    "remove_maintainer",
    "reopen",
    "require",
    "require_can_revise",
    "save_draft",
    "set_status",
    "submit",
    "take_position",
    "why_not_ready",
    "withdraw",
    "withhold_comment",
    "withhold_round",
]
