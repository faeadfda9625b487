"""The only code that changes a request or a namespace.

Each function takes the objects and the acting account. It checks role and state, takes the lock,
writes, records the event and queues the mail, all in one transaction. It raises Refused, having
changed nothing, when a rule forbids the action.

A request passes through `drafts`, `submission`, `review`, `decisions` and `publish_request`.
During review, `threads` and `suggestions` carry the discussion, `quotations` finds its passages,
and `unchanged` says what it has yet to bring about.
Each step asks `moves` and `conflicts` whether it is allowed, and ends in `events` and `mail`.
"""

from namespaces.refusals import NotAllowed, NoteNeeded, Refused, Stale

from .appointments import announce_role
from .closing_accounts import close_account, kept_only_by, why_not_closable
from .coauthors import remove_coauthor
from .conflicts import has_conflict
from .deadlock import why_stuck
from .decisions import ask_completion, reasons_needed, register, reject, reopen, why_not_ready
from .drafts import discard_draft, draft_of_revision, is_overtaken, require_can_revise, save_draft
from .invitations import accept_invitation, cancel_invitation, decline_invitation, invite
from .maintainers import remove_maintainer
from .moderation import withhold_comment, withhold_round
from .moves import Move, available_moves, can, require
from .namespace_status import set_status
from .redaction import places_holding, redact
from .reminders import remind_overdue
from .review import comment, take_position
from .standards_bodies import record_body
from .submission import submit, withdraw
from .suggestions import apply_suggestion, suggest
from .threads import reopen_thread, reply, resolve_thread
from .unchanged import asked_but_unchanged

__all__ = [
    "Move",
    "NotAllowed",
    "NoteNeeded",
    "Refused",
    "Stale",
    "accept_invitation",
    "announce_role",
    "apply_suggestion",
    "ask_completion",
    "asked_but_unchanged",
    "available_moves",
    "can",
    "cancel_invitation",
    "close_account",
    "comment",
    "decline_invitation",
    "discard_draft",
    "draft_of_revision",
    "has_conflict",
    "invite",
    "is_overtaken",
    "kept_only_by",
    "places_holding",
    "reasons_needed",
    "record_body",
    "redact",
    "register",
    "reject",
    "remind_overdue",
    "remove_coauthor",
    "remove_maintainer",
    "reopen",
    "reopen_thread",
    "reply",
    "require",
    "require_can_revise",
    "resolve_thread",
    "save_draft",
    "set_status",
    "submit",
    "suggest",
    "take_position",
    "why_not_closable",
    "why_not_ready",
    "why_stuck",
    "withdraw",
    "withhold_comment",
    "withhold_round",
]
