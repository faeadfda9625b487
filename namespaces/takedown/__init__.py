"""Remove abuse or personal data from the site.

There are two ways. `withholding` hides a whole comment or round, and keeps its text in the
database. Redaction destroys a passage, such as a telephone number, wherever it stands:

1. The site is searched. `preview` starts the job, and `search` reads every table. `places` finds
   the passage in one row, `quotes` finds pieces of it that were quoted, and the `passages` package
   does the matching in each text.
2. The registrar is shown a list of the matches. `listing` describes each, `consequences` adds the
   side effects of redacting it, `surveys` holds the list, and `reports` stores it.
3. The registrar confirms the list. `redaction` runs the job, and `targets` goes through the
   confirmed matches. `changes` rewrites each row, with values from `new_values`.
   `write_ahead_log` then makes SQLite forget the old text.

`upgrades` completes what earlier releases took down.
"""
