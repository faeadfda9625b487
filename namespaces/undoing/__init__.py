"""Undo a batch, which is all the changes to names that one operation made.

That operation may be the import of a file, a harvest from a repository, a hand-over of names, or a
move that changed how many URLs begin.

- `undo_batch` does the work. Start there. `job` runs it in the background.
- `old_values` and `old_addresses` work out what to write back to a name, and `writing_back`
  writes it.
- `declared_columns` removes the columns that an import added.
- `moves` ends the rules by which a move goes on rewriting new URLs, and `rewritten_urls` finds
  the URLs that they have rewritten.
- `report` says what was undone, and what was left alone.
"""
