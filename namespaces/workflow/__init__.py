"""The code that takes a request through review, and that changes a namespace.

Each function takes the objects and the acting account. It checks role and state, takes the lock,
writes, records the event and queues the mail, all in one transaction. It raises Refused, having
changed nothing, when a rule forbids the action.

- `requests` takes a request from its draft to a decision.
- `discussion` handles the comments and suggestions on a request.
- `namespaces` changes a namespace that has been registered.
- `own_site` changes the site's logo and texts.
- `resuming` and `skipping` put a site back in service after a restore from backup.
- `events` records each action, and `mail` tells the people whom `mail_readers` lists.
"""

from namespaces.refusals import NotAllowed, NoteNeeded, Refused, Stale
from namespaces.rights import has_conflict

from .discussion.suggestions import apply_suggestion, suggest
from .discussion.threads import comment, reopen_thread, reply, resolve_thread
from .discussion.unchanged import asked_but_unchanged, asked_but_unmet
from .namespaces.maintainers import remove_maintainer
from .namespaces.status import set_status
from .requests.coauthors import remove_coauthor
from .requests.deadlock import why_stuck
from .requests.decisions import ask_completion, register, reject, reopen
from .requests.drafts import (
    discard_draft,
    draft_of_revision,
    is_overtaken,
    require_can_revise,
    restore_draft,
    save_draft,
)
from .requests.moves import RequestMove, available_moves, can, require
from .requests.positions import take_position
from .requests.readiness import reasons_needed, why_not_ready
from .requests.reminders import remind_overdue
from .requests.submission import submit, withdraw
