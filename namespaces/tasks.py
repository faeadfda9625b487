"""Import every module that has a task, so that a job can find its task by name."""

from .harvesting import runs
from .links import checking, moving, watching
from .lists import undoing, uploads
from .names.branches import narrowing
from .names.rekeying import rule_changes
from .takedown import preview, redaction
from .workflow.requests import long_moves

MODULES = (
    checking,
    long_moves,
    moving,
    narrowing,
    preview,
    redaction,
    rule_changes,
    runs,
    undoing,
    uploads,
    watching,
)
