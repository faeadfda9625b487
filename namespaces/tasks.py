"""Import every module that has a task, so that a job can find its task by name."""

from .harvesting import handing_over, runs
from .links import checking, moving, watching
from .lists import uploads
from .names.branches import narrowing
from .names.rekeying import rule_changes
from .names.searching import indexing
from .takedown import preview, redaction
from .undoing import undo_batch
from .workflow.namespaces import adopted_rules
from .workflow.requests import long_moves

MODULES = (
    adopted_rules,
    checking,
    handing_over,
    indexing,
    long_moves,
    moving,
    narrowing,
    preview,
    redaction,
    rule_changes,
    runs,
    undo_batch,
    uploads,
    watching,
)
