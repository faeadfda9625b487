"""Find, list and resolve recorded names. Nothing here writes.

- `lookup` finds one name, `listing` those under a prefix, and `search` those in any branch.
  `by_address` finds the names that have an address.
- `resolution` says where a name leads, and `near_misses` what a damaged link probably meant.
- `checks` adds a name's record to the verdict on a URN.
- `records`, `replacements` and `columns` give the rest of a name's page: its history, its
  successor, and the headings of its branch's own columns.
"""
