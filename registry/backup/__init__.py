"""Write the whole database to one portable file, and read it back.

`tables` says what is in a backup, `writing` and `reading` turn rows into records and back, and
`file` stores the records. `numbers` keeps a restored site from reusing one, and `origin` protects
the backup of another site. The format is described in docs/backups.md.
"""

from .file import BackupError
from .reading import restore
from .writing import back_up
