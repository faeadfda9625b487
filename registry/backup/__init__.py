"""Write the whole database to one portable file, and read it back.

- `tables` says which tables a backup holds.
- `writing` turns their rows into records, and `reading` turns records back into rows.
- `file` stores the records.
- `numbers` keeps a restored site from reusing the ids that were given out after the backup.
- `origin` keeps one site's backup from being overwritten by another site's.

The format is described in docs/backups.md.
"""

from .file import BackupError
from .reading import restore
from .writing import back_up
