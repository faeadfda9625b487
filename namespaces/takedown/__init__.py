"""Remove abuse or personal data from the site.

There are two ways. `withholding` hides a whole comment or round, and keeps its text in the
database. Redaction destroys a passage, such as a telephone number, wherever it stands:

1. `preview` starts a `search` of every table. `places` finds the passage in one row, and `quotes`
   finds pieces of it that were quoted. `passages` does the matching in each text.
2. `listing` describes each place for the registrar, with its `consequences`, and `reports` stores
   that list.
3. Once the registrar has confirmed the list, `redaction` has `changes` rewrite the places that
   were on it, and no others. `write_ahead_log` then makes SQLite forget the old text.

`upgrades` completes what earlier releases took down.
"""
