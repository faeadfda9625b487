"""Find, list and resolve recorded names. Nothing here writes.

- `lookup` finds names, and `branch_lookup` finds branches. `public_lookup` has the fast queries for
  resolving and checking.
- `listing` lists the names under a prefix, and `visibility` hides other people's reserved names.
- `counts` counts the names under a prefix, and `bulk_queries` helps long work to read them all.
- `search` looks for words in all branches, and `by_address` finds the names that have a URL.
- `resolution` says where a name leads, and `near_misses` guesses what a damaged link meant.
- `checks` adds a name's record to the verdict on a URN.
- `history_entries`, `addressbook`, `replacements` and `columns` give the rest of a name's page: its
  history, who gave its addresses, its successor, and the headings of its branch's own columns.
"""
