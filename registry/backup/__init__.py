"""Everything in one portable file, and back. The format is described in docs/operating.md."""

from .file import BackupError
from .reading import restore
from .writing import back_up

__all__ = ["BackupError", "back_up", "restore"]
