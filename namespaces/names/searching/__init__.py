"""Index names by their words and their addresses (URLs), and search those indexes.

Indexing a name takes longer than writing it. So a write only adds the name to a backlog, which is a
table of the names that still have to be indexed.

- `indexing` indexes the names in the backlog.
- `queries` says what a search matches, once `folding` has removed case and accents.
- `candidates` looks in both the index and the backlog, so a search misses no recent write.
"""
