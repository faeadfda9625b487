"""Import every module that defines a background task.

A task is registered when its module is imported. registry/jobs/defining.py imports this module
when it needs the task that a stored job names. So add any new module with a task here.
"""

from .harvesting import handing_over, runs
from .links import checking, moving, watching
from .lists import uploads
from .names.branches import narrowing
from .names.rekeying import rule_changes
from .names.searching import indexing
from .takedown import preview, redaction
from .undoing import job as undo_job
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
    undo_job,
    uploads,
    watching,
)
